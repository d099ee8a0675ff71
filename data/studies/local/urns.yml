# The negative control: lettered urns with numeric odds, which this model does not compare.
# Its assessments garble the odds, so the menus show the descriptions, and the assessments supply
# only the features. The pool's `merit` column is the number of winning balls.
version: 1
seed: 1
pool: ../pools/plain-urns.csv
problems: 100
menu_sizes: [2, 3, 4]
presentations: 3
temperatures: [0, 0.3, 0.7, 1.0, 1.5]

model: {provider: local, name: google/flan-t5-base}
embedding: {provider: local, name: sentence-transformers/all-MiniLM-L6-v2}
dimensions: 32

assessment:
  max_tokens: 20
  prompt: |
    An urn: {description}
    In one sentence, what is the chance of winning?

choice:
  max_tokens: 5
  labels: letters
  option: "({label}) {description}"
  prompt: |
    Which urn gives the best chance of winning?
    {options}
    Answer with a letter.
