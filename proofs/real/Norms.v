(** The three norms of a vector that carries radii. *)

From Bounds Require Export Products.

(** The squares sum to s, with an error of at most r, and v is the rounded root. *)
Definition norm_error (f : format) (n : nat) (e : vector) (s r v : R) : R :=
  r / Rmax (sqrt s + sqrt (Rmax 0 (s - r))) (sqrt r) + u f * Rabs v + norm n e.

Lemma root_within S s r : 0 <= S -> 0 <= s -> within S s r ->
  within (sqrt S) (sqrt s) (r / Rmax (sqrt s + sqrt (Rmax 0 (s - r))) (sqrt r)).
Proof.
  unfold within. intros exact computed near.
  assert (0 <= r) as [positive | <-] by abs_lra; [| replace S with s by abs_lra; abs_lra].
  assert (sqrt (Rmax 0 (s - r)) <= sqrt S) by (apply sqrt_le_1_alt, Rmax_lub; abs_lra).
  apply le_quotient; [eapply Rlt_le_trans; [apply sqrt_lt_R0, positive | apply Rmax_r] |].
  pose proof (sqrt_pos S). pose proof (sqrt_pos s). pose proof (sqrt_pos r).
  pose proof (Rabs_pos (sqrt S - sqrt s)). pose proof (sqrt_sqrt r (Rlt_le _ _ positive)).
  assert (Rabs (sqrt S - sqrt s) * (sqrt S + sqrt s) <= r).
  { rewrite <- (Rabs_pos_eq (sqrt S + sqrt s)), <- Rabs_mult by lra.
    pose proof (sqrt_sqrt S exact). pose proof (sqrt_sqrt s computed). abs_lra. }
  assert (Rabs (sqrt S - sqrt s) <= sqrt S + sqrt s) by abs_lra.
  set (gap := Rabs (sqrt S - sqrt s)) in *. clear near. apply Rmax_case; [nra |].
  assert (gap <= sqrt r) by nra. nra.
Qed.

Section Format.
Variables (f : format) (n : nat) (X x e : vector).
Hypothesis near : each j < n, within (X j) (x j) (e j).

Lemma abs_within : each j < n, within (Rabs (X j)) (Rabs (x j)) (e j).
Proof. intros j inside. eapply Rle_trans; [apply Rabs_triang_inv2 | now apply near]. Qed.

Theorem norm_1_enclosed v : INR n * u f < 1 -> (each j < n, float f (x j)) ->
  sums_to f (terms n (fun j => Rabs (x j))) v ->
  within (sum n (fun j => Rabs (X j))) v (sum_error f n (fun j => Rabs (x j)) e).
Proof.
  intros short floats. apply sum_enclosed; [easy | | apply abs_within].
  intros. now apply generic_format_abs, floats.
Qed.

Theorem norm_2_enclosed s r : dot_gives f n x x s -> within (dot n x x) s r ->
  within (norm n X) (fl f (sqrt s)) (norm_error f n e s r (fl f (sqrt s))).
Proof.
  intros summed error. apply (within_trans _ (norm n x)).
  - assert (norm n (fun j => X j - x j) <= norm n e) by now apply sqrt_le_1_alt, squares_le.
    assert (norm n (fun j => x j - X j) <= norm n e).
    { apply sqrt_le_1_alt, squares_le. intros. rewrite Rabs_minus_sym. now apply near. }
    pose proof (norm_triangle n X x). pose proof (norm_triangle n x X). unfold within. abs_lra.
  - apply root_within in error; [| apply squares_nonneg |].
    + destruct (root_close f s (sums_to_float f _ _ summed)) as [_ rounded].
      unfold within, norm in *. abs_lra.
    + apply (sums_to_nonneg f _ _ summed), all_terms. intros. apply Rle_0_sqr.
Qed.

Theorem norm_inf_enclosed :
  within (largest n (fun j => Rabs (X j))) (largest n (fun j => Rabs (x j))) (largest n e).
Proof.
  assert (one_way : forall y z : vector, (each j < n, y j - z j <= e j) ->
    largest n y <= largest n z + largest n e).
  { intros y z gap. apply largest_le; [auto using Rplus_le_le_0_compat, largest_nonneg |].
    intros j inside. pose proof (gap j inside).
    pose proof (le_largest n z j inside). pose proof (le_largest n e j inside). lra. }
  apply Rabs_le. enough (forall a b c, a <= b + c -> b <= a + c -> - c <= a - b <= c) as both;
    [apply both | intros; lra]; apply one_way; intros j ?%abs_within%Rabs_le_inv; lra.
Qed.

End Format.
