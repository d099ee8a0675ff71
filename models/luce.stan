// luce: one free value per item. No features, beliefs or utilities.
functions {
  #include shared/functions.stan
}
data {
  int<lower=2> R;                   // items
  int<lower=1> U;                   // distinct menus
  int<lower=2> W;                   // size of the largest
  array[U * W] int<lower=1, upper=R + 1> slots;
  vector<lower=0>[U] shown;         // presentations of each menu
  vector<lower=0>[R] picked;        // choices of each item
  #include shared/long_menus.stan
}
parameters {
  real<lower=0> spread;             // standard deviation of the values, in log-odds
  vector[R] z;
}
transformed parameters {
  vector[R] value = spread * z;
}
model {
  spread ~ lognormal(1, 0.75);
  z ~ std_normal();
  target += choices_log_prob(value, picked, shown, slots);
  if (U_long > 0) target += choices_log_prob(value, 0 * picked, shown_long, slots_long);
}
