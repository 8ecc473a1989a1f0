(** How far below zero a quadratic form can be if the Cholesky factorisation of its matrix succeeds
    in floating point, after Roux's formal proofs of rounding error bounds. *)

From Bounds Require Export Products.

(** The factorisation of the upper triangle of B gives U, and each pivot is positive and at most
    top * top. Each entry may be summed in an order of its own, so this covers any blocking. *)
Definition factors (f : format) (top : R) (n : nat) (B U : matrix) : Prop :=
  each i < n, each j < n,
    if j <? i then U i j = 0
    else exists s, sums_to f (B i j :: terms i (fun k => - (U k i * U k j))) s /\
      if i =? j then 0 < s <= top * top /\ U i j = fl f (sqrt s)
      else U i j = fl f (s * fl f (1 / U i i)).

Definition trace (n : nat) (A : matrix) : R := sum n (fun i => A i i).

Definition factor_error (f : format) (n : nat) : R := gamma f (INR n + 2).

Section Factorisation.
Variables (f : format) (top : R) (n : nat) (B U : matrix).
Hypothesis top_float : float f top.
Hypothesis top_positive : 0 < top.
Hypothesis reciprocal_normal : least_normal f <= / top.
Hypothesis short : (INR n + 2) * u f <= / 4.
Hypothesis floats : each i < n, each j < n, float f (B i j).
Hypothesis symmetric : each i < n, each j < n, B i j = B j i.
Hypothesis factored : factors f top n B U.

Let g := factor_error f n.
(** What underflow can lose in one entry. *)
Let slip := 2 * (INR n + top) * eta f.

Lemma pivot : each i < n, exists s, sums_to f (B i i :: terms i (fun k => - (U k i * U k i))) s /\
  0 < s <= top * top /\ U i i = fl f (sqrt s).
Proof.
  intros i inside. specialize (factored i inside i inside).
  now rewrite Nat.ltb_irrefl, Nat.eqb_refl in factored.
Qed.

Lemma below_diagonal : each i < n, each j < i, U i j = 0.
Proof.
  intros i inside j left. specialize (factored i inside j ltac:(lia)).
  now rewrite (proj2 (Nat.ltb_lt j i)) in factored.
Qed.

Lemma diagonal_positive : each i < n, 0 < B i i.
Proof.
  intros i (s & summed%sums_to_opp & positive & _)%pivot. apply Rnot_le_lt. intros ?.
  apply sums_to_nonneg in summed; [lra |]. apply Forall_map. constructor; [lra |].
  apply all_terms. intros. rewrite Ropp_involutive. apply Rle_0_sqr.
Qed.

Lemma root_range : each i < n, 0 < U i i <= top.
Proof.
  intros i (s & is_float%sums_to_float & [positive small] & ->)%pivot. split.
  - destruct (root_close f s is_float) as [near _]. pose proof (u_range f).
    apply sqrt_lt_R0 in positive. rewrite (Rabs_pos_eq (sqrt s)) in near by lra.
    apply Rabs_le_inv in near. nra.
  - rewrite <- (fl_exact f top), <- (sqrt_square top) by (easy || lra).
    now apply fl_le, sqrt_le_1_alt.
Qed.

(** Two factors that are each off by one rounding. *)
Lemma two_roundings x v y w lost : close f lost x v -> close f 0 y w ->
  Rabs (x * y - v * w) + Rabs (v * w) <= growth f 2 * Rabs (v * w) + (1 + u f) * lost * Rabs w.
Proof.
  intros [_ first] [_ second]. rewrite Rabs_minus_sym in first, second.
  pose proof (abs_product_le _ w _ _ first (Rle_refl _)) as left.
  pose proof (abs_product_le v _ _ _ (Rle_refl _) second) as right.
  pose proof (abs_product_le _ _ _ _ first second) as both.
  rewrite (Rabs_mult v w). unfold growth. clear - left right both.
  set (V := Rabs v) in *. set (W := Rabs w) in *. clearbody V W. abs_lra.
Qed.

(** The sum s that an entry is made from is near that entry times its pivot's root. *)
Lemma last_step : each j < n, forall i, (i <= j)%nat ->
  exists s, sums_to f (B i j :: terms i (fun k => - (U k i * U k j))) s /\
    Rabs (s - U i i * U i j) + Rabs (U i i * U i j) <= growth f 2 * (Rabs (U i i * U i j) + top * eta f).
Proof.
  intros j inside i upper. pose proof (root_range i ltac:(lia)) as range.
  pose proof (u_range f). pose proof (eta_positive f).
  assert (0 <= top * eta f) by (apply Rmult_le_pos; lra).
  specialize (factored i ltac:(lia) j inside). rewrite (proj2 (Nat.ltb_ge j i)) in factored by easy.
  destruct factored as (s & summed & entry). exists s. split; [easy |].
  destruct (Nat.eqb_spec i j) as [<- | _].
  - destruct entry as [? ->]. pose proof (root_close f s (sums_to_float f _ _ summed)) as near.
    pose proof (two_roundings _ _ _ _ _ near near) as error. rewrite sqrt_sqrt in error by lra.
    pose proof (grown f 2 2 (top * eta f) (le_n 2)). lra.
  - set (q := fl f (1 / U i i)) in *. assert (near : close f 0 (1 / U i i) q).
    { apply normal_close. assert (/ top <= / U i i) by (apply Rinv_le; lra). abs_lra. }
    (* The root is within one rounding of 1 / q, since q is within one of its reciprocal. *)
    assert (0 < 1 / U i i) by (apply Rdiv_lt_0_compat; lra).
    assert (0 < q).
    { destruct near as [near _]. rewrite (Rabs_pos_eq (1 / U i i)) in near by lra.
      apply Rabs_le_inv in near. nra. }
    assert (inverse : close f 0 (/ q) (U i i)).
    { replace (/ q) with (1 / U i i * (U i i / q)) by (field; lra).
      replace (U i i) with (q * (U i i / q)) at 3 by (field; lra).
      unfold close in *. rewrite !Rplus_0_r in *.
      rewrite <- Rmult_minus_distr_r, !(Rabs_mult _ (U i i / q)), <- !Rmult_assoc.
      split; apply Rmult_le_compat_r; easy || apply Rabs_pos. }
    pose proof (two_roundings _ _ _ _ _ (fl_close f (s * q)) inverse) as error.
    rewrite <- entry, (Rmult_comm (U i j)), (Rabs_pos_eq (U i i)) in error by lra.
    replace (s * q * / q) with s in error by (field; lra).
    assert ((1 + u f) * (U i i * eta f) <= growth f 2 * (top * eta f)); [| lra].
    apply product_le; [unfold growth |]; nra.
Qed.

Lemma entry_error_upper : each j < n, forall i, (i <= j)%nat ->
  within (B i j) (dot n (column U i) (column U j)) (g * magnitudes n (column U i) (column U j) + slip).
Proof.
  intros j inside i upper. destruct (last_step j inside i upper) as (s & summed & last).
  apply (anchored_error f (B i j)) in summed; [| apply floats; lia | now left].
  unfold anchored, mass in summed. cbn [total length] in summed.
  rewrite size_cons, total_terms, size_terms, length_terms, S_INR, Nat.sub_succ, Nat.sub_0_r in summed.
  unfold within, dot, magnitudes, column.
  rewrite !(sum_prefix (S i) n) by (try lia; intros k ? ?;
    rewrite (below_diagonal k ltac:(easy) i), Rmult_0_l, ?Rabs_R0; easy).
  cbn [sum]. rewrite (sum_ext i (fun k => Rabs (- _)) (fun k => Rabs (U k i * U k j))),
    (sum_ext i (fun k => - _) (fun k => -1 * (U k i * U k j))), <- sum_scale in summed
    by (intros; apply Rabs_Ropp || ring).
  pose proof (magnitudes_nonneg i (column U i) (column U j)) as nonneg.
  unfold magnitudes, column in nonneg.
  set (T := sum i (fun k => U k i * U k j)) in *. set (W := sum i (fun k => Rabs _)) in *.
  set (p := U i i * U i j) in *. set (Y := Rabs (s - p) + Rabs p) in *.
  pose proof (eta_positive f). pose proof (pos_INR i). pose proof (Rabs_pos p).
  assert (INR i <= INR n) by (apply le_INR; lia).
  assert (0 <= INR i * eta f <= INR n * eta f /\ 0 <= top * eta f) as [] by (repeat split; nra).
  destruct (growth_le f i i (le_n i)) as [large _].
  assert ((growth f i - 1) * Rabs s <= (growth f i - 1) * Y)
    by (apply Rmult_le_compat_l; [lra | clear; unfold Y; abs_lra]).
  set (M := Rabs p + W + (INR i + top) * eta f).
  assert (growth f i * (Y + W + INR i * eta f) <= growth f i * (growth f 2 * M)).
  { apply Rmult_le_compat_l; [lra |]. pose proof (grown f 2 2 (W + INR i * eta f) (le_n 2)).
    unfold M. lra. }
  assert (growth f i * growth f 2 * M <= (1 + g) * M).
  { apply Rmult_le_compat_r; [unfold M; lra |]. rewrite <- growth_plus.
    apply growth_le_gamma; [rewrite plus_INR; cbn |]; lra. }
  assert ((1 + g) * ((INR i + top) * eta f) <= 2 * ((INR n + top) * eta f)).
  { pose proof (gamma_small f (INR n + 2)). apply product_le; unfold g, factor_error; lra. }
  assert (Rabs (B i j - (T + p)) <= Rabs (s - (B i j + -1 * T)) + Rabs (s - p)) by (clear; abs_lra).
  unfold slip, M, Y in *. lra.
Qed.

(** U'U = B + E, with |E| <= gamma(n + 2) |U|'|U| but for underflow. *)
Theorem entry_error : each i < n, each j < n,
  within (B i j) (dot n (column U i) (column U j)) (g * magnitudes n (column U i) (column U j) + slip).
Proof.
  intros i ? j ?. destruct (Nat.le_ge_cases i j); [now apply entry_error_upper |].
  replace (dot n _ _) with (dot n (column U j) (column U i)) by (apply sum_ext; intros; ring).
  replace (magnitudes n _ _) with (magnitudes n (column U j) (column U i))
    by (apply sum_ext; intros; f_equal; ring).
  rewrite symmetric by easy. now apply entry_error_upper.
Qed.

Let squares := sum n (fun k => dot n (U k) (U k)).

Lemma squares_le_trace : squares * (1 - g) <= trace n B + INR n * slip.
Proof.
  unfold squares, trace, dot. rewrite sum_swap, sum_times, <- sum_const, sum_plus. apply sum_le.
  intros i inside. pose proof (entry_error i inside i inside) as error.
  replace (magnitudes n _ _) with (dot n (column U i) (column U i)) in error
    by (apply sum_ext; intros; symmetry; apply Rabs_pos_eq, Rle_0_sqr).
  unfold within, dot, column in error. abs_lra.
Qed.

Theorem factored_form x :
  - (g * trace n B / (1 - g) + 2 * INR n * slip) * dot n x x <= form n B x.
Proof.
  pose proof (form_within n _ _ _ x entry_error) as error. set (y := fun i => Rabs (x i)) in *.
  pose proof (pos_INR n). assert (0 <= g <= / 3) by (apply gamma_small; lra).
  assert (0 <= slip) by (pose proof (eta_positive f); unfold slip; nra).
  assert (0 <= form n (fun i j => dot n (column U i) (column U j)) x).
  { unfold dot, column. rewrite form_product. apply sum_nonneg. intros. apply Rle_0_sqr. }
  set (V := fun k i => Rabs (U k i)).
  assert (gram : form n (fun i j => sum n (fun k => V k i * V k j)) y <= squares * dot n x x).
  { rewrite form_product. unfold squares. rewrite sum_times. apply sum_le. intros k _.
    rewrite <- (squares_abs n (U k)), <- (squares_abs n x). fold y.
    change (fun i => Rabs (U k i)) with (V k).
    rewrite <- (sqrt_sqrt _ (squares_nonneg n (V k))), <- (sqrt_sqrt _ (squares_nonneg n y)).
    assert (range : 0 <= dot n (V k) y <= norm n (V k) * norm n y).
    { split; [apply sum_nonneg; intros; apply Rmult_le_pos; apply Rabs_pos | apply cauchy_schwarz]. }
    pose proof (product_le _ _ _ _ range range). unfold norm in *. lra. }
  assert (form n (fun _ _ => slip) y <= INR n * slip * dot n x x).
  { apply form_le_sums; [easy |]. intros. rewrite sum_const. lra. }
  replace (form n _ y) with
    (g * form n (fun i j => sum n (fun k => V k i * V k j)) y + form n (fun _ _ => slip) y) in error.
  2: { entrywise sum_ext. unfold magnitudes, column, V.
       rewrite (sum_ext n _ _ (fun k _ => Rabs_mult (U k i) (U k j))). ring. }
  assert (small : g * squares - INR n * slip <= g * trace n B / (1 - g)).
  { apply le_quotient; [lra |]. pose proof squares_le_trace.
    assert (0 <= INR n * slip) by now apply Rmult_le_pos. nra. }
  apply (Rmult_le_compat_r _ _ _ (squares_nonneg n x)) in small.
  apply (Rmult_le_compat_l g) in gram; [| easy]. unfold within in error. abs_lra.
Qed.

End Factorisation.
