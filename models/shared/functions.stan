// Utilities rise from 0 to 1 in the steps delta.
vector utilities(vector delta) {
  return cumulative_sum(append_row(0, delta));
}

// Orthonormal contrasts among the consequences, turned so that the first points along
// upsilon. Turning leaves a standard normal prior as it is, and it keeps the one direction
// that choices inform on the same axis while delta moves.
matrix utility_axes(vector upsilon, matrix contrasts) {
  int n = rows(contrasts);
  vector[n] along = contrasts * upsilon;
  vector[n] mirror = along / sqrt(dot_self(along)) + one_hot_vector(n, 1);
  return (mirror * mirror' / mirror[1] - identity_matrix(n)) * contrasts;
}

// eta = softmax(scores * weights) . upsilon, for all items at once.
vector expected_utilities(matrix scores, matrix weights, vector upsilon) {
  vector[rows(scores)] total_odds = rep_vector(0, rows(scores));
  vector[rows(scores)] total_utility = total_odds;
  for (k in 1:rows(upsilon)) {
    vector[rows(scores)] odds = exp(scores * weights[:, k]);
    total_odds += odds;
    total_utility += upsilon[k] * odds;
  }
  return total_utility ./ total_odds;
}

// Log-probability of all choices under a softmax of value over each menu. Item r was picked
// picked[r] times and menu u shown shown[u] times. slots lists the first item of every menu,
// then the second, and so on; an empty slot holds rows(value) + 1.
real choices_log_prob(vector value, vector picked, vector shown, array[] int slots) {
  int U = rows(shown);
  int W = size(slots) %/% U;
  vector[rows(value)] v = value - max(value);
  vector[U * W] weight = append_row(exp(fmax(v, -600)), 0)[slots];
  real normalizer = dot_product(shown, log(to_matrix(weight, U, W) * rep_vector(1, W)));
  // One shift serves all menus until a weight could underflow. Then each needs its own.
  if (min(v) < -600) {
    matrix[U, W] offered = to_matrix(append_row(v, -1e100)[slots], U, W);
    normalizer = 0;
    for (u in 1:U) normalizer += shown[u] * log_sum_exp(offered[u]);
  }
  return dot_product(picked, v) - normalizer;
}
