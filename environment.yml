# conda supplies Python and the numerical packages; pyproject.toml lists the rest.
name: qrm
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15.3
  - pandas>=2.2.2
  - matplotlib>=3.9
  - pip
  - pip:
      - -e .[lab,dask,book,test,lint,nbgrader]
