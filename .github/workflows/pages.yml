# Publishes the site, the slides and the PDF. See book/publishing.md.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

concurrency:
  group: pages

env:
  # A repository variable: all, none, or chapters such as 1-3 5
  SOLUTIONS: ${{ vars.SOLUTIONS || 'all' }}

jobs:
  build:
    runs-on: ubuntu-latest
    permissions:
      contents: write # for the branch that Colab and a hub open
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/cache@v4
        with:
          path: _build/executed
          key: executed-${{ github.run_id }}
          restore-keys: executed-
      - name: Build the site, the slides and the PDF
        run: |
          python3 tools/run.py site --quiet --solutions "$SOLUTIONS"
          python3 tools/run.py slides
          python3 tools/run.py pdf --solutions "$SOLUTIONS"
          cp -r _build/html _build/pages
          cp -r _build/slides _build/pdf/book.pdf _build/pages/
      - name: Publish the notebooks for Colab and JupyterHub
        run: |
          git config user.name "$GITHUB_ACTOR"
          git config user.email "$GITHUB_ACTOR@users.noreply.github.com"
          python3 tools/run.py launch --solutions "$SOLUTIONS"
          if git show-ref --quiet refs/heads/launch; then git push origin launch; fi
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/pages

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
