# site_builder.py supplies the pages, the navigation and the output directory.
site_name: gr-otfs_window
strict: true
validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
# Files outside the manual are on the site only because a page links to them.
not_in_nav: |
  *.md
  !/docs/*.md

theme:
  name: material
  font: false  # The default fonts would be fetched from the network.
  icon:
    logo: material/grid
  features:
    - content.code.copy
    - navigation.footer
    - navigation.prune
    - navigation.tabs
    - navigation.tabs.sticky
    - search.highlight
    - toc.follow
extra:
  generator: false
  # The offline plugin fetches an iframe-worker script from the network unless it is given one.
  polyfills: [assets/iframe-worker.js, assets/search-flags.js]
extra_css: [assets/manual.css]

plugins:
  - offline
  - search:
      # Finds a name inside code too, as in `frame.doppler_bin_hz` or `taps=6`.
      separator: '[\s\-.,:;=/()\[\]"`]+'

markdown_extensions:
  - abbr
  - attr_list
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      # The same anchors as GitHub makes.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
