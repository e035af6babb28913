title: Quantitative Risk Management in Python
author: the authors of Quantitative Risk Management in Python
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", work, dist, qrmlib, tests, tools, README.md]

# With an address here, notebooks get buttons for Binder and Colab: book/publishing.md
repository:
  url: ""
  branch: main
  jupyterhub: "" # and with the address of a hub, one for that

execute:
  execute_notebooks: "off" # book/_ext runs them, in parallel
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath, deflist]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    book._ext: .
  config:
    language: en
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [access.js]
    html_favicon: book/_static/icon.svg
    html_context: { default_mode: auto }
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: [] # the sidebar has a search box already
      search_bar_text: Search this book
      use_fullscreen_button: false
      footer_content_items: [extra-footer.html]
      extra_footer: >-
        Free under the GNU General Public License, version 3 or later. An independent
        companion to five sets of lecture notes; their authors have not endorsed it.
    mathjax3_config:
      options: { enableMenu: false }
    numfig_format: { figure: Figure %s }
    math_numfig: true
    math_eqref_format: "({number})"
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    default_role: code
    add_module_names: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_default_options: { members: true, inherited-members: BaseException }
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
