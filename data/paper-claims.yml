# The numbers reported in Helzner (2026), by chapter. Ours are computed in seu_book.topics.
#
# id, section, c   the row's name, the paper's section, and its claim number where it gives one
# statement        what the number is, in our words
# paper            the number as printed; its last digit sets the rounding
# relation         "<=" or ">=" where the paper gives a bound
# rounding         replaces half of the last digit, where the paper is vaguer than its digits
# se_ratio         the paper's standard error over ours: 1 unless given, and 0 where our
#                  standard error already holds the paper's share
# ceiling          100 for a coverage, whose size is its rate of misses
# note             why a row differs or cannot be checked
# source           "design" for a constant of the design or prior, or what follows from those alone;
#                  "repository" for a number of the author's that the paper does not print
#
# tolerance = rounding + 3 * se * sqrt(1 + se_ratio^2), and 3 * se for a bound. Agreement is
# inconclusive if that is over a quarter of the paper's number's size, or if it reaches across a bound.

identifiability:
  - {id: rank-foundational-free, section: "5.6", statement: "Free coordinates of β, foundational design", paper: "10", rounding: 0, source: design}
  - {id: rank-foundational-contrasts, section: "5.6", statement: "Independent contrasts of η, foundational design with all its items linked", paper: "14", rounding: 0, source: design}
  - {id: rank-foundational, section: "5.6", statement: "Rank of β's contrast Jacobian, foundational design (least of 20 prior draws)", paper: "10", rounding: 0}
  - {id: rank-insurance-free, section: "5.6", statement: "Free coordinates of β, insurance designs", paper: "64", rounding: 0, source: design}
  - {id: rank-insurance, section: "5.6", statement: "Rank of β's contrast Jacobian, insurance designs (least over conditions and draws)", paper: "29", rounding: 0}
  - {id: rank-ellsberg-free, section: "5.6", statement: "Free coordinates of β, Ellsberg designs", paper: "96", rounding: 0, source: design}
  - {id: rank-ellsberg, section: "5.6", statement: "Rank of β's contrast Jacobian, Ellsberg designs (least over conditions and draws)", paper: "29", rounding: 0}

risky_choices:
  - {id: lottery-rank, section: "5.5", statement: "Rank of the differences between the first foundational lottery and the other 14", paper: "2", rounding: 0}
  - {id: lottery-singular-first, section: "5.5", statement: "Larger singular value of the foundational lottery differences", paper: "1.08"}
  - {id: lottery-singular-second, section: "5.5", statement: "Smaller non-zero singular value of the foundational lottery differences", paper: "0.67"}

workflow:
  - {id: prior-m0-q05, section: "4.1", statement: "5% point of the foundational prior on α", paper: "0.19", source: design}
  - {id: prior-m0-q95, section: "4.1", statement: "95% point of the foundational prior on α", paper: "5.18", source: design}
  - {id: gap-foundational, section: "7.4", statement: "Prior median η gap, foundational design", paper: "0.52", se_ratio: 0}
  - {id: recovery-missed, section: "4.3", statement: "Intervals that miss the true α, of 50", paper: "5", rounding: 0}
  - {id: sbc-m0-rejected, section: "4.4", c: C5, statement: "m_0: entries of α, β and δ whose ranks are not uniform", paper: "0", rounding: 0}
  - {id: sbc-m1-rejected, section: "6.5", c: C5, statement: "m_1: entries of α, β and δ whose ranks are not uniform", paper: "0", rounding: 0, note: "A false alarm of ours, and no fault of the paper. The simulated true values of one entry of β were an unusual sample from their own prior, and fail the test with no fit at all. A second run on new agents passes."}
  - {id: sbc-delta-outside, section: "6.5", c: C5, statement: "Utility steps that leave the KS band, in either model", paper: "0", rounding: 0}

matched_design:
  - {id: gain-bc-alpha-rmse, section: "6.4.1", c: C1, statement: "B to C: gain in the RMSE of α, %", paper: "-8.1"}
  - {id: gain-bc-alpha-rmse-low, section: "6.4.1", c: C1, statement: "B to C: gain in the RMSE of α, 5% point", paper: "-22.0"}
  - {id: gain-bc-alpha-rmse-high, section: "6.4.1", c: C1, statement: "B to C: gain in the RMSE of α, 95% point", paper: "6.8"}
  - {id: gain-bc-alpha-width, section: "6.4.1", c: C1, statement: "B to C: median gain in the width for α, %", paper: "-1.4"}
  - {id: gain-bc-alpha-narrower, section: "6.4.1", c: C1, statement: "B to C: agents with a narrower interval for α, %", paper: "44"}
  - {id: gain-bc-alpha-wilcoxon, section: "6.4.1", c: C1, statement: "B to C: Wilcoxon's p for the widths of α, as a z-score", paper: "-0.86"}
  - {id: gain-ab-alpha-rmse, section: "6.4.1", c: C2, statement: "A to B: gain in the RMSE of α, %", paper: "27.1"}
  - {id: gain-ab-alpha-rmse-low, section: "6.4.1", c: C2, statement: "A to B: gain in the RMSE of α, 5% point", paper: "15.0"}
  - {id: gain-ab-alpha-rmse-high, section: "6.4.1", c: C2, statement: "A to B: gain in the RMSE of α, 95% point", paper: "38.5"}
  - {id: gain-ab-alpha-width, section: "6.4.1", c: C2, statement: "A to B: median gain in the width for α, %", paper: "14.0"}
  - {id: gain-ab-alpha-narrower, section: "6.4.1", c: C2, statement: "A to B: agents with a narrower interval for α, %", paper: "78"}
  - {id: gain-bc-delta-rmse, section: "6.4.2", c: C3, statement: "B to C: gain in the RMSE of δ, %", paper: "0.3"}
  - {id: gain-bc-delta-rmse-low, section: "6.4.2", c: C3, statement: "B to C: gain in the RMSE of δ, 5% point", paper: "-4.0"}
  - {id: gain-bc-delta-rmse-high, section: "6.4.2", c: C3, statement: "B to C: gain in the RMSE of δ, 95% point", paper: "4.5"}
  - {id: gain-bc-delta-width, section: "6.4.2", c: C3, statement: "B to C: median gain in the width for δ, %", paper: "0.8"}
  - {id: gain-bc-delta-width-low, section: "6.4.2", c: C3, statement: "B to C: gain in the width for δ, 5% point", paper: "0.6"}
  - {id: gain-bc-delta-width-high, section: "6.4.2", c: C3, statement: "B to C: gain in the width for δ, 95% point", paper: "1.2"}
  - {id: gain-bc-delta-narrower, section: "6.4.2", c: C3, statement: "B to C: agents with a narrower interval for δ, %", paper: "72"}
  - {id: gain-bc-delta-wilcoxon, section: "6.4.2", c: C3, statement: "B to C: Wilcoxon's p for the widths of δ, as a z-score", paper: "4.9"}
  - {id: gain-bc-beta, section: "6.4.3", statement: "B to C: gain in the expected RMSE of β's contrasts, %", paper: "0", relation: ">=", note: "The paper says, without a figure, that β is recovered better under m_1. Adding lotteries leaves it as it was. Putting them in place of half the uncertain choices makes it slightly worse, here and in the author's published results."}
  - {id: level-a-alpha-rmse, section: "6.4", statement: "Condition A: RMSE of α", paper: "1.141", source: repository}
  - {id: level-a-alpha-width, section: "6.4", statement: "Condition A: mean width for α", paper: "2.92", source: repository}
  - {id: level-a-beta-rmse, section: "6.4", statement: "Condition A: RMSE of β", paper: "0.958", source: repository}
  - {id: level-a-delta-rmse, section: "6.4", statement: "Condition A: RMSE of δ", paper: "0.301", source: repository}
  - {id: level-a-delta-width, section: "6.4", statement: "Condition A: mean width for δ", paper: "0.894", source: repository}
  - {id: level-b-alpha-rmse, section: "6.4", statement: "Condition B: RMSE of α", paper: "0.831", source: repository}
  - {id: level-b-alpha-width, section: "6.4", statement: "Condition B: mean width for α", paper: "2.41", source: repository}
  - {id: level-b-beta-rmse, section: "6.4", statement: "Condition B: RMSE of β", paper: "0.939", source: repository}
  - {id: level-b-delta-rmse, section: "6.4", statement: "Condition B: RMSE of δ", paper: "0.291", source: repository}
  - {id: level-b-delta-width, section: "6.4", statement: "Condition B: mean width for δ", paper: "0.882", source: repository}
  - {id: level-c-alpha-rmse, section: "6.4", statement: "Condition C: RMSE of α", paper: "0.899", source: repository}
  - {id: level-c-alpha-width, section: "6.4", statement: "Condition C: mean width for α", paper: "2.50", source: repository}
  - {id: level-c-beta-rmse, section: "6.4", statement: "Condition C: RMSE of β", paper: "0.957", source: repository}
  - {id: level-c-delta-rmse, section: "6.4", statement: "Condition C: RMSE of δ", paper: "0.290", source: repository}
  - {id: level-c-delta-width, section: "6.4", statement: "Condition C: mean width for δ", paper: "0.871", source: repository}
  - {id: level-d-alpha-rmse, section: "6.4", statement: "Condition D: RMSE of α", paper: "0.761", source: repository}
  - {id: level-d-alpha-width, section: "6.4", statement: "Condition D: mean width for α", paper: "1.97", source: repository}
  - {id: level-d-beta-rmse, section: "6.4", statement: "Condition D: RMSE of β", paper: "0.937", source: repository}
  - {id: level-d-delta-rmse, section: "6.4", statement: "Condition D: RMSE of δ", paper: "0.273", source: repository}
  - {id: level-d-delta-width, section: "6.4", statement: "Condition D: mean width for δ", paper: "0.823", source: repository}

application_validation:
  - {id: scale-gpt4o-insurance-bias, section: "7.4", statement: "GPT-4o, insurance: size of α's relative bias, %", paper: "10", relation: "<="}
  - {id: scale-gpt4o-insurance-rmse, section: "7.4", statement: "GPT-4o, insurance: relative RMSE of α, %", paper: "25", relation: "<="}
  - {id: scale-gpt4o-insurance-coverage, section: "7.4", statement: "GPT-4o, insurance: coverage of α's intervals, %", paper: "90", se_ratio: 0, ceiling: 100}
  - {id: scale-claude-insurance-bias, section: "7.4", statement: "Claude, insurance: size of α's relative bias, %", paper: "10", relation: "<="}
  - {id: scale-claude-insurance-rmse, section: "7.4", statement: "Claude, insurance: relative RMSE of α, %", paper: "25", relation: "<="}
  - {id: scale-claude-insurance-coverage, section: "7.4", statement: "Claude, insurance: coverage of α's intervals, %", paper: "90", se_ratio: 0, ceiling: 100}
  - {id: scale-gpt4o-ellsberg-bias, section: "7.4", statement: "GPT-4o, Ellsberg: size of α's relative bias, %", paper: "10", relation: "<="}
  - {id: scale-gpt4o-ellsberg-rmse, section: "7.4", statement: "GPT-4o, Ellsberg: relative RMSE of α, %", paper: "25", relation: "<=", note: &well_below "The paper puts this error well below 25%. Ours are at or above that bound, though too noisy to prove that the true figure exceeds it."}
  - {id: scale-gpt4o-ellsberg-coverage, section: "7.4", statement: "GPT-4o, Ellsberg: coverage of α's intervals, %", paper: "90", se_ratio: 0, ceiling: 100}
  - {id: scale-claude-ellsberg-bias, section: "7.4", statement: "Claude, Ellsberg: size of α's relative bias, %", paper: "10", relation: "<="}
  - {id: scale-claude-ellsberg-rmse, section: "7.4", statement: "Claude, Ellsberg: relative RMSE of α, %", paper: "25", relation: "<=", note: *well_below}
  - {id: scale-claude-ellsberg-coverage, section: "7.4", statement: "Claude, Ellsberg: coverage of α's intervals, %", paper: "90", se_ratio: 0, ceiling: 100}
  - {id: scale-pooled-rmse, section: "7.4", statement: "The cells together: relative RMSE of α, %", paper: "25", relation: "<=", note: *well_below}
  - {id: scale-many-rmse, section: "7.4", statement: "The agents of both tasks' SBC: relative RMSE of α, %", paper: "25", relation: "<=", note: *well_below}
  - {id: scale-sbc-rejected, section: "7.4", statement: "Tasks in which the ranks of α are not uniform", paper: "0", rounding: 0}

application:
  - {id: design-choices-most, section: "7.2", statement: "Choices in a complete condition", paper: "300", source: design}
  - {id: design-items, section: "7.2", statement: "Items in a pool", paper: "30", source: design}
  - {id: design-features, section: "7.2", statement: "Features per item", paper: "32", source: design}
  - {id: design-rank, section: "7.2", statement: "Lowest rank among the 20 feature matrices", paper: "30"}
  - {id: prior-insurance-rate, section: "7.3", c: C8, statement: "SEU-maximizer rate under the insurance prior", paper: "0.78", se_ratio: 0}
  - {id: prior-insurance-median, section: "7.3", c: C8, statement: "Median of α under the insurance prior", paper: "20", source: design}
  - {id: prior-insurance-q05, section: "7.3", c: C8, statement: "5% point of 200 draws from the insurance prior", paper: "5.5", se_ratio: 0, source: design}
  - {id: prior-insurance-q95, section: "7.3", c: C8, statement: "95% point of 200 draws from the insurance prior", paper: "67", se_ratio: 0, source: design}
  - {id: prior-ellsberg-rate, section: "7.3", statement: "SEU-maximizer rate under the Ellsberg prior", paper: "0.76", se_ratio: 0}
  - {id: prior-ellsberg-median, section: "7.3", statement: "Median of α under the Ellsberg prior", paper: "33", source: design}
  - {id: prior-ellsberg-q05, section: "7.3", statement: "5% point of 200 draws from the Ellsberg prior", paper: "10", se_ratio: 0, source: design}
  - {id: prior-ellsberg-q95, section: "7.3", statement: "95% point of 200 draws from the Ellsberg prior", paper: "124", se_ratio: 0, source: design}
  - {id: gap-insurance-low, section: "7.4", statement: "Smallest prior median η gap, insurance", paper: "0.18"}
  - {id: gap-insurance-high, section: "7.4", statement: "Largest prior median η gap, insurance", paper: "0.20"}
  - {id: gap-ellsberg-low, section: "7.4", statement: "Smallest prior median η gap, Ellsberg", paper: "0.10"}
  - {id: gap-ellsberg-high, section: "7.4", statement: "Largest prior median η gap, Ellsberg", paper: "0.12"}
  - {id: contraction-low, section: "7.4", statement: "Smallest posterior sd of log α", paper: "0.21"}
  - {id: contraction-high, section: "7.4", statement: "Largest posterior sd of log α", paper: "0.29"}
  - {id: sampler-alpha-flagged, section: "7.4", c: C14, statement: "Fits with R-hat above 1.01 for α", paper: "0"}
  - {id: sampler-divergences, section: "7.4", c: C14, statement: "Divergences in the 20 fits", paper: "34", note: &one_run "This describes one run of the author's program. Ours samples the same posterior in other coordinates, with a smaller step and a retry, so the counts are not comparable."}
  - {id: sampler-divergent-fits, section: "7.4", c: C14, statement: "Fits with any divergence", paper: "12", note: *one_run}
  - {id: sampler-divergences-most, section: "7.4", c: C14, statement: "Most divergences in one fit", paper: "6", note: *one_run}
  - {id: sampler-nuisance-flagged, section: "7.4", c: C14, statement: "Fits with R-hat above 1.01 for a nuisance parameter", paper: "4", note: *one_run}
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
