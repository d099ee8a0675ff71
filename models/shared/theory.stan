// Any theory of lotteries with amounts, for one agent or for a population of subjects.
//
// This is a frame, which Jinja fills in with the parts' functions and the parameters' names. The
// data say which parts are used, so that CmdStan compiles once for all the built-in theories.
// A case is a subject under one set of covariates. Each part's function is called once, on all the
// distinct points (a case and its inputs) at which it is needed. seu/models/theory_data.py finds them.
{% macro inputs(part) -%}
  {% for p in part.parameters -%}
    , {{ "append_row(%s, loss_%s)" % (p.name, p.name) if "loss_" + p.name in twins else p.name -}}
    [{{ part.role }}_case]
  {%- endfor %}
{%- endmacro -%}
{% macro apply(role, result, given) -%}
  {% for part in parts if part.role == role -%}
    if (uses_{{ part.name }}) {{ result }} = {{ role }}_{{ part.name }}({{ given }}{{ inputs(part) }});
  {% endfor -%}
{% endmacro %}
functions {
  #include shared/subjects.stan
  #include shared/ragged.stan
  {% for part in parts %}
  vector {{ part.role }}_{{ part.name }}(vector {{ part.arguments | join(", vector ") }}) {
    {{ part.body }}
  }
  {% endfor %}
}
data {
  {% for part in parts -%}
  int<lower=0, upper=1> uses_{{ part.name }};
  {% endfor -%}
  int<lower=0, upper=1> by_menu;    // whether some part sets the noise of each menu
  int<lower=0, upper=1> slips;      // or changes the softmax's chances

  int<lower=1> P;                   // free parameters, each on the scale of its normal prior
  matrix[P, {{ parameters | length }}] free;               // a 1 in each row, at that parameter's place among all
  row_vector[{{ parameters | length }}] fixed;             // the neutral values of the others
  vector[P] prior_mean;
  vector<lower=0>[P] prior_sd;
  vector<lower=0>[P] shift_scale;   // of the priors on an effect, and on the sd between subjects

  int<lower=0, upper=1> pooled;
  int<lower=1> N;                   // subjects
  int<lower=0> E;                   // effects
  int<lower=1> A;                   // cases
  array[A] int<lower=1, upper=N> case_subject;
  row_vector[E] mean_covariates;
  matrix[N, E] subject_covariates;  // each subject's mean, less that of all
  matrix[A, E] case_covariates;     // less the subject's mean

  // Guesses, which change the speed and not the posterior: see shared/subjects.stan.
  array[P, P] vector[N] guess_information;
  array[P] vector[N] guess_score;
  vector[P] guess_centre;
  vector<lower=0>[P] guess_error;

  int<lower=1> U;                   // amounts other than 0, in units of the largest
  vector[U] amounts;
  array[U] int utility_case;        // past A for a loss, if losses have their own parameters
  array[U] int losses_case;
  vector[U] is_loss;
  array[A] int case_worst;          // places among the utilities, after which comes a 0
  array[A] int case_best;
  int<lower=0> W;                   // cumulative chances other than 0 and 1
  vector[W] chances;
  array[W] int weighting_case;

  int<lower=1> L;                   // lotteries, those with the most branches first
  int<lower=1> B;                   // their branches, as in shared/ragged.stan
  int<lower=1> most_branches;
  array[most_branches] int branch_layers;
  array[B] int branch_amount;
  vector[B] branch_chance;
  array[B * (W > 0)] int branch_reached;  // places among the weights, after which come 0 and 1
  array[B * (W > 0)] int branch_passed;
  int<lower=0> V;                   // ambiguous lotteries, whose values follow the L
  array[V] int ambiguity_case;
  array[V] int at_worst;
  array[V] int at_best;

  int<lower=1> C;                   // distinct choices, those with the most rivals first
  vector<lower=0>[C] times;
  int<lower=0> R;                   // pairs whose other item was taken too,
  array[R] int both_ways;
  vector<lower=0>[R] against;       // and how often
  array[C] int noise_case;
  array[C] int slip_case;
  vector[C] menu_size;
  array[C] int menu_worst;
  array[C] int menu_best;
  int<lower=C> G;                   // their rivals, as in shared/ragged.stan
  int<lower=1> most_rivals;
  array[most_rivals] int rival_layers;
  array[G] int rival_choice;
  array[G] int rival_lottery;
  array[G] int taken_lottery;
  int<lower=0> F;                   // places in menus
  array[F] int bias_case;
  vector[F] is_first;
  vector[F] places;
  vector[F] out_of;
  array[G * (F > 0)] int rival_place;
  array[G * (F > 0)] int taken_place;
}
parameters {
  vector[P] centre;
  matrix[E, P] shifts;
  vector<lower=0>[P * pooled] between;
  matrix[N * pooled, P] departures;
}
transformed parameters {
  vector[P] centre_unit = rep_vector(1, P);
  if (pooled) centre_unit = inv_sqrt(inv_square(prior_sd) + N ./ (square(between) + guess_error));
  row_vector[P] population = (guess_centre + centre_unit .* centre)';
  matrix[N, P] subjects = rep_matrix(population, N);
  real subjects_density = 0;
  if (E > 0) {
    subjects += subject_covariates * shifts;
    population -= mean_covariates * shifts;
  }
  if (pooled) {
    matrix[N, P + 1] moved = about_guess(subjects, between, departures, guess_information, guess_score);
    subjects = moved[:, 1:P];
    subjects_density = sum(moved[:, P + 1]) + sum(log(centre_unit));
  }
}
model {
  population ~ normal(prior_mean, prior_sd);
  if (E > 0) for (k in 1:P) shifts[:, k] ~ normal(0, shift_scale[k]);
  if (pooled) between ~ normal(0, shift_scale);
  target += subjects_density;

  matrix[A, P] cases = subjects[case_subject];
  if (E > 0) cases += case_covariates * shifts;
  {% for p in parameters -%}
  vector[A] {{ p.name }} = {{ p.stan("cases * free[:, %d] + fixed[%d]" % (loop.index, loop.index)) }};
  {% endfor %}
  vector[U] amount_worth = amounts;
  {{ apply("utility", "amount_worth", "amounts") -}}
  {{ apply("losses", "amount_worth", "amount_worth, is_loss") -}}
  vector[U + 1] utilities = append_row(amount_worth, 0);

  vector[B] branch_weight = branch_chance;
  if (W > 0) {
    vector[W] chance_weight = chances;
    {{ apply("weighting", "chance_weight", "chances") | indent(2) -}}
    vector[W + 2] weights = append_row(chance_weight, [0, 1]');
    branch_weight = weights[branch_reached] - weights[branch_passed];
  }
  vector[L] stated = ragged_sums(branch_weight .* utilities[branch_amount], branch_layers, L);
  vector[V] hedged;
  if (V > 0) {
    {{ apply("ambiguity", "hedged", "stated[at_worst], stated[at_best]") | indent(2) | trim }}
  }
  vector[L + V] values = append_row(stated, hedged);

  vector[A] table_range = utilities[case_best] - utilities[case_worst];
  vector[G] gaps = values[rival_lottery] - values[taken_lottery];
  if (by_menu) {
    vector[C] menu_range = utilities[menu_best] - utilities[menu_worst];
    vector[C] noise_unit;
    {{ apply("noise", "noise_unit", "table_range[noise_case], menu_range") | indent(2) -}}
    gaps .*= (alpha[noise_case] ./ noise_unit)[rival_choice];
  } else {
    gaps .*= (alpha ./ table_range)[noise_case[rival_choice]];
  }
  if (F > 0) {
    vector[F] place_bias;
    {{ apply("bias", "place_bias", "is_first, places, out_of") | indent(2) -}}
    gaps += place_bias[rival_place] - place_bias[taken_place];
  }

  // A softmax, from how far each rival exceeds the item taken. The cap keeps exp finite.
  vector[C] taken;
  if (G == C) taken = inv_logit(-gaps);
  else taken = inv(1 + ragged_sums(exp(fmin(gaps, 600)), rival_layers, C));
  {{ apply("slip", "taken", "taken, menu_size") -}}
  vector[C] log_taken = log(taken);
  target += dot_product(times, log_taken);
  if (R > 0) {
    if (slips) target += dot_product(against, log(1 - taken[both_ways]));
    else target += dot_product(against, (log_taken + gaps)[both_ways]);
  }
}
generated quantities {
  {% for p in parameters %}{% set column = "free[:, %d]" % loop.index %}{% set rest = " + fixed[%d]" % loop.index -%}
  real {{ p.name }} = {{ p.stan("population * " + column + rest) }};
  vector[E] {{ p.name }}_effect;
  real {{ p.name }}_sd = pooled ? dot_product(between, {{ column }}) : 0;
  vector[N * pooled] subject_{{ p.name }};
  {% endfor -%}
  {
    matrix[N, P] at_reference = subjects;
    if (E > 0) at_reference -= (subject_covariates + rep_matrix(mean_covariates, N)) * shifts;
    {% for p in parameters %}{% set column = "free[:, %d]" % loop.index -%}
    if (E > 0) {{ p.name }}_effect = shifts * {{ column }};
    if (pooled) subject_{{ p.name }} = {{ p.stan("at_reference * %s + fixed[%d]" % (column, loop.index)) }};
    {% endfor %}
  }
}
