(** Lists the axioms that each theorem rests on. .ci/proofs allows only those of Coq's reals. *)

From Modblas Require Import Substitution Update Reduction Recombination.

Definition theorems :=
  (substitution_bounded, substitution_exact, centred_substitution_bounded,
   centred_substitution_exact, solution_exists, update_bounded, update_exact,
   reduce_partly_small, reduce_correct, mul_loosely_small,
   two_digits, wrapped_sum_with_tops, cut_exact, cut_sum, crt).

Print Assumptions theorems.
