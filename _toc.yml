format: jb-book
root: book/welcome
parts:
  - caption: Start here
    chapters:
      - file: book/guide
      - file: book/teaching
      - file: book/publishing
  - caption: "Part I: Measuring risk"
    numbered: 2
    chapters:
      - file: notebooks/01_risk_and_capital
      - file: notebooks/02_loss_operators
      - file: notebooks/03_var_and_es
      - file: notebooks/04_coherence
      - file: notebooks/05_estimating_risk
      - file: notebooks/06_rare_events
  - caption: "Part II: Extreme values"
    numbered: 2
    chapters:
      - file: notebooks/07_heavy_tails
      - file: notebooks/08_block_maxima
      - file: notebooks/09_threshold_exceedances
  - caption: "Part III: Time series"
    numbered: 2
    chapters:
      - file: notebooks/10_stylised_facts
      - file: notebooks/11_garch
      - file: notebooks/12_backtesting
  - caption: "Part IV: Multivariate models"
    numbered: 2
    chapters:
      - file: notebooks/13_factor_models
      - file: notebooks/14_elliptical_and_mixtures
      - file: notebooks/15_multivariate_garch
  - caption: "Part V: Copulas"
    numbered: 2
    chapters:
      - file: notebooks/16_copulas
      - file: notebooks/17_archimedean_copulas
      - file: notebooks/18_building_copulas
      - file: notebooks/19_dependence_measures
      - file: notebooks/20_fitting_copulas
      - file: notebooks/21_systemic_risk
  - caption: Practice
    chapters:
      - file: book/exercises
        sections:
          - glob: exercises/*
      - file: book/solutions
        sections:
          - glob: solutions/*
  - caption: Look it up
    chapters:
      - file: book/notation
      - file: book/gallery
      - file: book/data
      - file: book/reference
        sections:
          - glob: book/reference/*
      - file: book/reproduced
      - file: book/errata
      - file: book/bibliography
      - file: book/maintaining
