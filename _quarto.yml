project:
  type: book
  output-dir: _book
  execute-dir: project
  pre-render: theme/begin.ts
  post-render: theme/finish.py
  resources:
    - /notebooks/*.ipynb # copied as they are: Quarto would rewrite a notebook that it ran

book:
  title: Sensitivity to Subjective Expected Utility Maximization
  subtitle: An executable, independent replication of Helzner (2026)
  output-file: seu-book
  downloads: [pdf]
  chapters:
    - index.qmd
    - chapters/01-motivation.qmd
    - chapters/02-model.qmd
    - chapters/03-identifiability.qmd
    - chapters/04-workflow.qmd
    - chapters/05-risky-choices.qmd
    - chapters/06-matched-design.qmd
    - chapters/07-application.qmd
    - chapters/08-discussion.qmd
    - part: The paper under test
      chapters:
        - chapters/09-application-validation.qmd
        - chapters/10-stress-tests.qmd
        - chapters/11-agenda.qmd
    - part: Measure an agent
      chapters:
        - chapters/12-own-agent.qmd
        - chapters/13-anchors.qmd
        - chapters/14-theories.qmd
        - chapters/15-people.qmd
        - chapters/16-local-study.qmd
        - chapters/17-language-models.qmd
        - chapters/18-urns.qmd
    - part: Go further
      chapters:
        - chapters/19-own-model.qmd
        - chapters/20-open-questions.qmd
    - references.qmd
  appendices:
    - chapters/a-softmax-proofs.qmd
    - chapters/b-identifiability-proofs.qmd
    - chapters/c-stan.qmd
    - chapters/d-computation.qmd
    - chapters/e-reproducibility.qmd
    - chapters/f-ledger.qmd
    - chapters/g-glossary.qmd

bibliography: references.bib
lang: en-GB
callout-icon: false
tbl-colwidths: false # size columns by their content, not by the dashes in the source

execute:
  freeze: false # it ignores changes in code and data; the result store does not
  daemon: false
  warning: false

format:
  html:
    theme:
      light: [default, theme/quarto.scss]
      dark: [default, theme/quarto.scss, theme/quarto-dark.scss]
    respect-user-color-scheme: true
    include-after-body: theme/script.html
    css: theme/book.css
    html-math-method: mathml # the default, MathJax, loads from the network
    code-fold: true
    fig-format: svg
    fig-dpi: 200
  typst:
    template-partials: [theme/typst-show.typ]
    citeproc: true # otherwise the bibliography appears twice
    link-citations: true
    echo: false
    fig-format: svg
    fig-dpi: 200
