// Partial pooling: each subject's parameters are normal(expected, between), independently.
//
// Suppose that a subject's log-likelihood were score' x - x' information x / 2. Then, given the
// population, their posterior would be normal, and z is their place in it, in standard units. So
// z is nearly standard normal, however much or little the subjects differ, and however the
// parameters trade off. That is a change of variables: a bad guess is slow, and not wrong, and a
// guess of zero gives the non-centred form.
//
// Returns the subjects' parameters, and in a last column the log of their prior density in z.
// Every vector runs over the subjects, so the loops do all their Cholesky factors at once.
matrix about_guess(matrix expected, vector between, matrix z,
                   array[,] vector information, array[] vector score) {
  int N = rows(z);
  int P = cols(z);
  array[P, P] vector[N] root;  // of the precision, in units of between
  array[P] vector[N] standard;
  vector[N] density = rep_vector(0, N);
  matrix[N, P + 1] result;
  for (i in 1:P) {
    vector[N] pull = score[i];
    for (j in 1:P) pull -= information[i, j] .* expected[:, j];
    pull *= between[i];
    for (j in 1:i) {
      vector[N] rest = between[i] * between[j] * information[i, j];
      for (k in 1:(j - 1)) rest -= root[i, k] .* root[j, k];
      if (j < i) {
        root[i, j] = rest ./ root[j, j];
        pull -= root[i, j] .* standard[j];
      } else {
        root[i, i] = sqrt(1 + rest);
      }
    }
    standard[i] = pull ./ root[i, i];
  }
  for (back in 1:P) {
    int i = P + 1 - back;
    vector[N] rest = standard[i] + z[:, i];
    for (k in (i + 1):P) rest -= root[k, i] .* standard[k];
    standard[i] = rest ./ root[i, i];
    density -= 0.5 * square(standard[i]) + log(root[i, i]);
    result[:, i] = expected[:, i] + between[i] * standard[i];
  }
  result[:, P + 1] = density;
  return result;
}
