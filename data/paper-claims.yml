# The numbers reported in Helzner (2026), by topic. Ours are computed in seu.ledger.topics.
#
# id, section, c   the row's name, the paper's section, and its claim number where it gives one
# statement        what the number is, in our words
# paper            the number as printed; its last digit sets the rounding
# relation         "<=" or ">=" where the paper gives a bound
# rounding         replaces half of the last digit, where the paper is vaguer than its digits
# se_ratio         the paper's standard error over ours: 1 unless given, and 0 where our
#                  standard error already holds the paper's share
# note             why a row differs or cannot be checked
#
# tolerance = rounding + 3 * se * sqrt(1 + se_ratio^2), and 3 * se for a bound.

application:
  - {id: design-choices-most, section: "7.2", statement: "Choices in a complete condition", paper: "300"}
  - {id: design-items, section: "7.2", statement: "Items in a pool", paper: "30"}
  - {id: design-features, section: "7.2", statement: "Features per item", paper: "32"}
  - {id: design-rank, section: "7.2", statement: "Lowest rank among the 20 feature matrices", paper: "30"}
  - {id: prior-insurance-rate, section: "7.3", c: C8, statement: "SEU-maximizer rate under the insurance prior", paper: "0.78", se_ratio: 0}
  - {id: prior-insurance-median, section: "7.3", c: C8, statement: "Median of α under the insurance prior", paper: "20"}
  - {id: prior-insurance-q05, section: "7.3", c: C8, statement: "5% point of 200 draws from the insurance prior", paper: "5.5", se_ratio: 0}
  - {id: prior-insurance-q95, section: "7.3", c: C8, statement: "95% point of 200 draws from the insurance prior", paper: "67", se_ratio: 0}
  - {id: prior-ellsberg-rate, section: "7.3", statement: "SEU-maximizer rate under the Ellsberg prior", paper: "0.76", se_ratio: 0}
  - {id: prior-ellsberg-median, section: "7.3", statement: "Median of α under the Ellsberg prior", paper: "33"}
  - {id: prior-ellsberg-q05, section: "7.3", statement: "5% point of 200 draws from the Ellsberg prior", paper: "10", se_ratio: 0}
  - {id: prior-ellsberg-q95, section: "7.3", statement: "95% point of 200 draws from the Ellsberg prior", paper: "124", se_ratio: 0}
  - {id: gap-insurance-low, section: "7.4", statement: "Smallest prior median η gap, insurance", paper: "0.18"}
  - {id: gap-insurance-high, section: "7.4", statement: "Largest prior median η gap, insurance", paper: "0.20"}
  - {id: gap-ellsberg-low, section: "7.4", statement: "Smallest prior median η gap, Ellsberg", paper: "0.10"}
  - {id: gap-ellsberg-high, section: "7.4", statement: "Largest prior median η gap, Ellsberg", paper: "0.12"}
  - {id: contraction-low, section: "7.4", statement: "Smallest posterior sd of log α", paper: "0.21"}
  - {id: contraction-high, section: "7.4", statement: "Largest posterior sd of log α", paper: "0.29"}
  - {id: sampler-alpha-flagged, section: "7.4", c: C14, statement: "Fits with R-hat above 1.01 for α", paper: "0"}
  - {id: sampler-divergences, section: "7.4", c: C14, statement: "Divergences in the 20 fits", paper: "34", note: "This describes one run of the author's program. Ours samples the same posterior in other coordinates, with a smaller step and a retry, so the counts are not comparable."}
  - {id: sampler-divergent-fits, section: "7.4", c: C14, statement: "Fits with any divergence", paper: "12", note: "This describes one run of the author's program. Ours samples the same posterior in other coordinates, with a smaller step and a retry, so the counts are not comparable."}
  - {id: sampler-divergences-most, section: "7.4", c: C14, statement: "Most divergences in one fit", paper: "6", note: "This describes one run of the author's program. Ours samples the same posterior in other coordinates, with a smaller step and a retry, so the counts are not comparable."}
  - {id: sampler-nuisance-flagged, section: "7.4", c: C14, statement: "Fits with R-hat above 1.01 for a nuisance parameter", paper: "4", note: "This describes one run of the author's program. Ours samples the same posterior in other coordinates, with a smaller step and a retry, so the counts are not comparable."}
  - {id: check-low, section: "7.4", c: C15, statement: "Smallest of the 60 predictive p-values", paper: "0.32"}
  - {id: check-high, section: "7.4", c: C15, statement: "Largest of the 60 predictive p-values", paper: "0.66"}
  - {id: check-mean, section: "7.4", c: C15, statement: "Mean of the 60 predictive p-values", paper: "0.46"}
  - {id: slope-gpt4o-insurance-median, section: "7.5.1", c: C9, statement: "GPT-4o, insurance: median slope", paper: "-24.6"}
  - {id: slope-gpt4o-insurance-q05, section: "7.5.1", c: C9, statement: "GPT-4o, insurance: slope, 5% point", paper: "-52.4"}
  - {id: slope-gpt4o-insurance-q95, section: "7.5.1", c: C9, statement: "GPT-4o, insurance: slope, 95% point", paper: "-6.7"}
  - {id: slope-gpt4o-insurance-p, section: "7.5.1", c: C9, statement: "GPT-4o, insurance: P(slope < 0)", paper: "0.991"}
  - {id: slope-claude-insurance-median, section: "7.5.2", c: C10, statement: "Claude, insurance: median slope", paper: "-2.9"}
  - {id: slope-claude-insurance-q05, section: "7.5.2", c: C10, statement: "Claude, insurance: slope, 5% point", paper: "-42.9"}
  - {id: slope-claude-insurance-q95, section: "7.5.2", c: C10, statement: "Claude, insurance: slope, 95% point", paper: "30.8"}
  - {id: slope-claude-insurance-p, section: "7.5.2", c: C10, statement: "Claude, insurance: P(slope < 0)", paper: "0.560"}
  - {id: slope-gpt4o-ellsberg-median, section: "7.5.3", c: C12, statement: "GPT-4o, Ellsberg: median slope", paper: "-38.4"}
  - {id: slope-gpt4o-ellsberg-q05, section: "7.5.3", c: C12, statement: "GPT-4o, Ellsberg: slope, 5% point", paper: "-72.1"}
  - {id: slope-gpt4o-ellsberg-q95, section: "7.5.3", c: C12, statement: "GPT-4o, Ellsberg: slope, 95% point", paper: "-10.0"}
  - {id: slope-gpt4o-ellsberg-p, section: "7.5.3", c: C12, statement: "GPT-4o, Ellsberg: P(slope < 0)", paper: "0.984"}
  - {id: slope-claude-ellsberg-median, section: "7.5.4", c: C13, statement: "Claude, Ellsberg: median slope", paper: "-15.0"}
  - {id: slope-claude-ellsberg-q05, section: "7.5.4", c: C13, statement: "Claude, Ellsberg: slope, 5% point", paper: "-52.2"}
  - {id: slope-claude-ellsberg-q95, section: "7.5.4", c: C13, statement: "Claude, Ellsberg: slope, 95% point", paper: "19.6"}
  - {id: slope-claude-ellsberg-p, section: "7.5.4", c: C13, statement: "Claude, Ellsberg: P(slope < 0)", paper: "0.766"}
  - {id: monotone-gpt4o-insurance, section: "7.5.1", statement: "GPT-4o, insurance: P(α falls at every step)", paper: "0.12"}
  - {id: monotone-claude-insurance, section: "7.5.2", statement: "Claude, insurance: P(α falls at every step)", paper: "0.01", relation: "<="}
  - {id: monotone-gpt4o-ellsberg, section: "7.5.3", statement: "GPT-4o, Ellsberg: P(α falls at every step)", paper: "0.090"}
  - {id: monotone-claude-ellsberg, section: "7.5.4", statement: "Claude, Ellsberg: P(α falls at every step)", paper: "0.0085"}
  - {id: monotone-merged, section: "7.5.1", statement: "GPT-4o, insurance: the same, with T = 0.3 and 0.7 averaged", paper: "0.38"}
  - {id: alpha-claude-insurance-t0-median, section: "7.5.2", statement: "Claude, insurance, T = 0: median α", paper: "71"}
  - {id: alpha-claude-insurance-t0.2-median, section: "7.5.2", statement: "Claude, insurance, T = 0.2: median α", paper: "53"}
  - {id: alpha-claude-insurance-t0.5-median, section: "7.5.2", statement: "Claude, insurance, T = 0.5: median α", paper: "73"}
  - {id: alpha-claude-insurance-t0.8-median, section: "7.5.2", statement: "Claude, insurance, T = 0.8: median α", paper: "71"}
  - {id: alpha-claude-insurance-t1-median, section: "7.5.2", statement: "Claude, insurance, T = 1: median α", paper: "55"}
  - {id: alpha-gpt4o-ellsberg-t0-median, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0: median α", paper: "110.4"}
  - {id: alpha-gpt4o-ellsberg-t0-q05, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0: α, 5% point", paper: "74.4"}
  - {id: alpha-gpt4o-ellsberg-t0-q95, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0: α, 95% point", paper: "167.2"}
  - {id: alpha-gpt4o-ellsberg-t0.3-median, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0.3: median α", paper: "106.9"}
  - {id: alpha-gpt4o-ellsberg-t0.3-q05, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0.3: α, 5% point", paper: "72.6"}
  - {id: alpha-gpt4o-ellsberg-t0.3-q95, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0.3: α, 95% point", paper: "163.8"}
  - {id: alpha-gpt4o-ellsberg-t0.7-median, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0.7: median α", paper: "99.5"}
  - {id: alpha-gpt4o-ellsberg-t0.7-q05, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0.7: α, 5% point", paper: "65.4"}
  - {id: alpha-gpt4o-ellsberg-t0.7-q95, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 0.7: α, 95% point", paper: "154.6"}
  - {id: alpha-gpt4o-ellsberg-t1-median, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 1: median α", paper: "84.0"}
  - {id: alpha-gpt4o-ellsberg-t1-q05, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 1: α, 5% point", paper: "57.1"}
  - {id: alpha-gpt4o-ellsberg-t1-q95, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 1: α, 95% point", paper: "126.1"}
  - {id: alpha-gpt4o-ellsberg-t1.5-median, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 1.5: median α", paper: "52.2"}
  - {id: alpha-gpt4o-ellsberg-t1.5-q05, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 1.5: α, 5% point", paper: "35.5"}
  - {id: alpha-gpt4o-ellsberg-t1.5-q95, section: "7.5.3", statement: "GPT-4o, Ellsberg, T = 1.5: α, 95% point", paper: "80.3"}
  - {id: alpha-claude-ellsberg-t0-median, section: "7.5.4", statement: "Claude, Ellsberg, T = 0: median α", paper: "85.4"}
  - {id: alpha-claude-ellsberg-t0-q05, section: "7.5.4", statement: "Claude, Ellsberg, T = 0: α, 5% point", paper: "58.9"}
  - {id: alpha-claude-ellsberg-t0-q95, section: "7.5.4", statement: "Claude, Ellsberg, T = 0: α, 95% point", paper: "127.2"}
  - {id: alpha-claude-ellsberg-t0.2-median, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.2: median α", paper: "56.1"}
  - {id: alpha-claude-ellsberg-t0.2-q05, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.2: α, 5% point", paper: "38.2"}
  - {id: alpha-claude-ellsberg-t0.2-q95, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.2: α, 95% point", paper: "84.1"}
  - {id: alpha-claude-ellsberg-t0.5-median, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.5: median α", paper: "82.3"}
  - {id: alpha-claude-ellsberg-t0.5-q05, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.5: α, 5% point", paper: "52.3"}
  - {id: alpha-claude-ellsberg-t0.5-q95, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.5: α, 95% point", paper: "135.3"}
  - {id: alpha-claude-ellsberg-t0.8-median, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.8: median α", paper: "53.0"}
  - {id: alpha-claude-ellsberg-t0.8-q05, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.8: α, 5% point", paper: "36.0"}
  - {id: alpha-claude-ellsberg-t0.8-q95, section: "7.5.4", statement: "Claude, Ellsberg, T = 0.8: α, 95% point", paper: "80.5"}
  - {id: alpha-claude-ellsberg-t1-median, section: "7.5.4", statement: "Claude, Ellsberg, T = 1: median α", paper: "66.4"}
  - {id: alpha-claude-ellsberg-t1-q05, section: "7.5.4", statement: "Claude, Ellsberg, T = 1: α, 5% point", paper: "45.3"}
  - {id: alpha-claude-ellsberg-t1-q95, section: "7.5.4", statement: "Claude, Ellsberg, T = 1: α, 95% point", paper: "99.8"}
  - {id: cross-full, section: "7.5.2a", c: C11, statement: "Insurance: P(GPT-4o slope < Claude slope)", paper: "0.817"}
  - {id: cross-restricted, section: "7.5.2a", c: C11, statement: "Insurance: P(GPT-4o slope < Claude slope), T ≤ 1", paper: "0.816"}
  - {id: mde-gaussian-95, section: "D.7", c: C16, statement: "Minimum detectable effect at 0.95, Gaussian", paper: "36.3"}
  - {id: mde-gaussian-975, section: "D.7", c: C16, statement: "Minimum detectable effect at 0.975, Gaussian", paper: "43"}
  - {id: mde-empirical-95, section: "D.7", c: C16, statement: "Minimum detectable effect at 0.95, empirical", paper: "34.7"}
  - {id: mde-empirical-975, section: "7.5.2", c: C16, statement: "Minimum detectable effect at 0.975, empirical", paper: "41"}
  - {id: mde-constant-cv-95, section: "D.7", c: C16, statement: "Minimum detectable effect at 0.95, constant CV", paper: "36.0"}
  - {id: mde-constant-cv-975, section: "D.7", c: C16, statement: "Minimum detectable effect at 0.975, constant CV", paper: "42"}
  - {id: resolution-slope-sd, section: "D.7", c: C16, statement: "Claude, insurance: posterior sd of the slope", paper: "22.1"}
  - {id: resolution-mean-alpha, section: "7.5.2", c: C16, statement: "Claude, insurance: grand mean of α", paper: "67.5"}
  - {id: resolution-cv, section: "D.7", c: C16, statement: "Claude, insurance: coefficient of variation of α", paper: "0.28"}
  - {id: resolution-to-mean, section: "7.5.2", c: C16, statement: "Detectable effect over the grand mean of α", paper: "0.53"}
  - {id: resolution-to-observed, section: "7.5.2", c: C16, statement: "Detectable effect over Claude's slope", paper: "12"}
  - {id: resolution-gpt4o, section: "7.5.2", c: C16, statement: "GPT-4o's slope over the detectable effect", paper: "0.68"}
  - {id: strict-divergences, section: "D.2", statement: "Divergences in the 20 strict refits", paper: "0"}
  - {id: strict-treedepth, section: "D.2", statement: "Tree-depth saturations in the strict refits", paper: "0"}
  - {id: strict-shift, section: "D.2", statement: "Largest move of a median α on refitting, in posterior sds", paper: "0.06"}
  - {id: strict-gpt4o-insurance-median, section: "D.2", statement: "GPT-4o, insurance: median slope, strict", paper: "-24.8"}
  - {id: strict-gpt4o-insurance-p, section: "D.2", statement: "GPT-4o, insurance: P(slope < 0), strict", paper: "0.986"}
  - {id: strict-claude-insurance-median, section: "D.2", statement: "Claude, insurance: median slope, strict", paper: "-2.0"}
  - {id: strict-claude-insurance-p, section: "D.2", statement: "Claude, insurance: P(slope < 0), strict", paper: "0.537"}
  - {id: strict-gpt4o-ellsberg-median, section: "D.2", statement: "GPT-4o, Ellsberg: median slope, strict", paper: "-37.5"}
  - {id: strict-gpt4o-ellsberg-p, section: "D.2", statement: "GPT-4o, Ellsberg: P(slope < 0), strict", paper: "0.992"}
  - {id: strict-claude-ellsberg-median, section: "D.2", statement: "Claude, Ellsberg: median slope, strict", paper: "-14.7"}
  - {id: strict-claude-ellsberg-p, section: "D.2", statement: "Claude, Ellsberg: P(slope < 0), strict", paper: "0.767"}
  - {id: sweep-gpt4o-insurance-median-low, section: "7.6.6", c: C17, statement: "GPT-4o, insurance: lowest median slope over four priors", paper: "-30.7"}
  - {id: sweep-gpt4o-insurance-median-high, section: "7.6.6", c: C17, statement: "GPT-4o, insurance: highest median slope over four priors", paper: "-22.6"}
  - {id: sweep-gpt4o-insurance-p-low, section: "7.6.6", c: C17, statement: "GPT-4o, insurance: lowest P(slope < 0) over four priors", paper: "0.987"}
  - {id: sweep-gpt4o-insurance-p-high, section: "7.6.6", c: C17, statement: "GPT-4o, insurance: highest P(slope < 0) over four priors", paper: "0.991"}
  - {id: sweep-claude-insurance-median-low, section: "7.6.6", c: C17, statement: "Claude, insurance: lowest median slope over four priors", paper: "-4.2"}
  - {id: sweep-claude-insurance-median-high, section: "7.6.6", c: C17, statement: "Claude, insurance: highest median slope over four priors", paper: "-2.7"}
  - {id: sweep-claude-insurance-p-low, section: "7.6.6", c: C17, statement: "Claude, insurance: lowest P(slope < 0) over four priors", paper: "0.55"}
  - {id: sweep-claude-insurance-p-high, section: "7.6.6", c: C17, statement: "Claude, insurance: highest P(slope < 0) over four priors", paper: "0.58"}
  - {id: sweep-gpt4o-ellsberg-median-low, section: "7.6.6", c: C17, statement: "GPT-4o, Ellsberg: lowest median slope over four priors", paper: "-44.8"}
  - {id: sweep-gpt4o-ellsberg-median-high, section: "7.6.6", c: C17, statement: "GPT-4o, Ellsberg: highest median slope over four priors", paper: "-36.8"}
  - {id: sweep-gpt4o-ellsberg-p-low, section: "7.6.6", c: C17, statement: "GPT-4o, Ellsberg: lowest P(slope < 0) over four priors", paper: "0.984"}
  - {id: sweep-gpt4o-ellsberg-p-high, section: "7.6.6", c: C17, statement: "GPT-4o, Ellsberg: highest P(slope < 0) over four priors", paper: "0.994"}
  - {id: sweep-claude-ellsberg-median-low, section: "7.6.6", c: C17, statement: "Claude, Ellsberg: lowest median slope over four priors", paper: "-17.0"}
  - {id: sweep-claude-ellsberg-median-high, section: "7.6.6", c: C17, statement: "Claude, Ellsberg: highest median slope over four priors", paper: "-14.0"}
  - {id: sweep-claude-ellsberg-p-low, section: "7.6.6", c: C17, statement: "Claude, Ellsberg: lowest P(slope < 0) over four priors", paper: "0.75"}
  - {id: sweep-claude-ellsberg-p-high, section: "7.6.6", c: C17, statement: "Claude, Ellsberg: highest P(slope < 0) over four priors", paper: "0.77"}
