# Ellsberg urns, on the paper's design: ten with known odds, ten partly known and ten barely known.
# The urns and prompts are ours. This makes paid calls: try --dry-run first. Fit it with
# --consequences 4.
version: 1
seed: 1
pool: pools/ellsberg.csv
problems: 100
menu_sizes: [2, 3, 4]
presentations: 3
temperatures: [0, 0.3, 0.7, 1.0, 1.5]

model: {provider: openai, name: gpt-4o}
embedding: {provider: openai, name: text-embedding-3-small}
dimensions: 32

assessment:
  max_tokens: 200
  prompt: |
    You may draw one ball, unseen, and keep what its colour pays.

    {description}

    In at most three sentences, say what you would expect from this draw and how sure you can be.

choice:
  max_tokens: 16
  labels: letters
  option: "Urn {label}: {assessment}"
  prompt: |
    You may draw one ball from one urn. It will pay $0, $1, $2 or $3, and you want as much as you
    can get. Here are your notes on the urns.

    {options}

    Which do you draw from? Reply with its letter ({labels}) and nothing else.
