format: jb-book
root: book/welcome
parts:
  - caption: Start here
    chapters:
      - file: book/guide
      - file: book/own_data
      - file: book/plans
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
  - caption: "Part VI: Credit, operational risk and capital"
    numbered: 2
    chapters:
      - file: notebooks/22_structural_credit
      - file: notebooks/23_credit_mixtures
      - file: notebooks/24_operational_risk
      - file: notebooks/25_aggregation_bounds
      - file: notebooks/26_structured_copulas
      - file: notebooks/27_reserving_and_allocation
  - caption: Appendices
    chapters:
      - file: book/appendices/a_generalised_inverses
      - file: book/appendices/b_probability
      - file: book/appendices/c_convergence
      - file: book/appendices/d_stochastic_processes
      - file: book/appendices/e_stieltjes_integrals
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
      - file: book/glossary
      - file: book/formulas
      - file: book/notation
      - file: book/from_r
      - file: book/gallery
      - file: book/data
      - file: book/reference
        sections:
          - glob: book/reference/*
      - file: book/reproduced
      - file: book/performance
      - file: book/errata
      - file: book/bibliography
      - file: book/maintaining
