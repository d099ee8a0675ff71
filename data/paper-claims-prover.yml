identifiability:
  - id: lottery-rank
    section: "5.5"
    statement: Rank of the differences between the first foundational lottery and the other 14
    paper: "2"
    rounding: 0
  - id: lottery-singular-first
    section: "5.5"
    statement: Larger singular value of the foundational lottery differences
    paper: "1.08"
  - id: lottery-singular-second
    section: "5.5"
    statement: Smaller non-zero singular value of the foundational lottery differences
    paper: "0.67"
  - id: rank-foundational-free
    section: "5.6"
    statement: Free coordinates of β, foundational design
    paper: "10"
    rounding: 0
  - id: rank-foundational-contrasts
    section: "5.6"
    statement: Independent contrasts of η, foundational design with all its items linked
    paper: "14"
    rounding: 0
  - id: rank-foundational
    section: "5.6"
    statement: Rank of β's contrast Jacobian, foundational design (least of 20 prior draws)
    paper: "10"
    rounding: 0
  - id: rank-insurance-free
    section: "5.6"
    statement: Free coordinates of β, insurance designs
    paper: "64"
    rounding: 0
  - id: rank-insurance
    section: "5.6"
    statement: Rank of β's contrast Jacobian, insurance designs (least over conditions and draws)
    paper: "29"
    rounding: 0
  - id: rank-ellsberg-free
    section: "5.6"
    statement: Free coordinates of β, Ellsberg designs
    paper: "96"
    rounding: 0
  - id: rank-ellsberg
    section: "5.6"
    statement: Rank of β's contrast Jacobian, Ellsberg designs (least over conditions and draws)
    paper: "29"
    rounding: 0
