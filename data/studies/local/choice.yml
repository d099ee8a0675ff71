# As both.yml, but assessments are made once, at temperature 0: only the choice stage warms.
version: 1
seed: 1
pool: ../pools/projects.csv
problems: 100
menu_sizes: [2, 3, 4]
presentations: 3
temperatures: [0, 0.3, 0.7, 1.0, 1.5]

model: {provider: local, name: google/flan-t5-base}
embedding: {provider: local, name: sentence-transformers/all-MiniLM-L6-v2}
dimensions: 32

assessment:
  temperature: 0
  max_tokens: 20
  prompt: |
    Report: {description}
    In one sentence, how promising is the project?

choice:
  max_tokens: 5
  labels: names
  option: The {label} project is rated {assessment}.
  prompt: |
    {options}
    Which project is rated best?
