(** One step x = A x + B u of a controller that is to stay in an ellipsoid, after Roux's formal
    proofs of rounding error bounds. M is [A B], and z is the n entries of x and then the p of u. *)

From Bounds Require Export Products.

(** Bounds a row w times z, if x is at most [radius] long. *)
Definition reach (n p : nat) (radius : R) (w : vector) : R :=
  norm n w * radius + sum p (fun j => w (n + j)%nat).

(** The controller's constants are within e of the exact ones, and those within e of m. *)
Definition row_magnitudes (n p : nat) (radius : R) (m e : vector) : R :=
  reach n p radius (fun j => Rabs (m j) + 2 * e j).

Definition row_error (f : format) (n p : nat) (radius : R) (m e : vector) : R :=
  dot_error f (INR (n + p)) (row_magnitudes n p radius m e) + reach n p radius e.

(** At least the largest eigenvalue of any matrix within d of q. *)
Definition most (n : nat) (q d : matrix) : R :=
  largest n (fun i => sum n (fun j => Rmax (Rabs (q i j) + d i j) (Rabs (q j i) + d j i))).

Definition rounded_level (f : format) (n p : nat) (m e q d : matrix) (least level exact : R) : R :=
  let errors := fun i => row_error f n p (sqrt (level / least)) (m i) (e i) in
  (sqrt exact + sqrt (most n q d * dot n errors errors)) ^ 2.

Definition exact_level (p : nat) (t level : R) (inputs : vector) : R := t * level + sum p inputs.

(** diag(t P, inputs) - M'P M. *)
Definition slack (n : nat) (M P : matrix) (t : R) (inputs : vector) : matrix := fun i j =>
  (if Nat.max i j <? n then t * P i j else diagonal (fun k => inputs (k - n)%nat) i j) -
  sum n (fun k => M k i * dot n (P k) (column M j)).

Section Step.
Variables (n p : nat) (M P : matrix) (level : R) (z : vector).
Hypothesis inside : form n P z <= level.
Hypothesis inputs_small : each j < p, Rabs (z (n + j)%nat) <= 1.

Let exact : vector := fun i => dot (n + p) (M i) z.

Lemma form_of_image :
  form (n + p) (fun i j => sum n (fun k => M k i * dot n (P k) (column M j))) z = form n P exact.
Proof.
  rewrite (form_product _ _ M (fun k j => dot n (P k) (column M j))). apply sum_ext. intros k _.
  unfold dot at 2 3. erewrite (sum_ext (n + p)) by (intros; apply sum_times).
  rewrite sum_swap, sum_scale. apply sum_ext. intros l _. fold (exact k).
  rewrite Rmult_assoc. f_equal.
  unfold exact, dot, column. rewrite sum_scale. apply sum_ext. intros. ring.
Qed.

Theorem exact_step_stays t inputs : 0 <= t -> (each j < p, 0 <= inputs j) ->
  positive_definite (n + p) (slack n M P t inputs) -> form n P exact <= exact_level p t level inputs.
Proof.
  intros nonneg multipliers definite%(definite_nonneg _ _ z). rewrite <- form_of_image.
  set (allowed := fun i j =>
    if Nat.max i j <? n then t * P i j else diagonal (fun k => inputs (k - n)%nat) i j).
  apply Rle_trans with (form (n + p) allowed z).
  { apply le_by_difference. eapply Rle_trans; [exact definite |]. entrywise sum_le.
    unfold slack, allowed. lra. }
  unfold form, bilinear. rewrite sum_split. apply Rplus_le_compat.
  - eapply Rle_trans; [| apply (Rmult_le_compat_l t _ _ nonneg inside)].
    unfold form, bilinear. rewrite sum_scale. apply sum_le. intros i ?. unfold allowed, diagonal.
    rewrite (sum_prefix n), sum_scale; [apply sum_le; intros j ? | lia | intros j ? ?];
      destruct (Nat.ltb_spec (Nat.max i j) n), (Nat.eqb_spec i j); lia || lra.
  - apply sum_le. intros k in_inputs. unfold allowed, diagonal.
    rewrite (sum_single _ (n + k)); [| lia |].
    + rewrite Nat.eqb_refl, (proj2 (Nat.ltb_ge _ n)) by lia. replace (n + k - n)%nat with k by lia.
      pose proof (Rabs_le_inv _ _ (inputs_small k in_inputs)). specialize (multipliers k in_inputs).
      assert (z (n + k)%nat * z (n + k)%nat <= 1) by nra. nra.
    + intros j ? ?. destruct (Nat.ltb_spec (Nat.max (n + k) j) n), (Nat.eqb_spec (n + k) j);
        lia || lra.
Qed.

Variable least : R.
Hypothesis least_positive : 0 < least.
Hypothesis definite : positive_definite n (fun i j => P i j - diagonal (fun _ => least) i j).

Let radius := sqrt (level / least).

Lemma form_ge_least x : least * dot n x x <= form n P x.
Proof.
  unfold dot. rewrite sum_scale, <- (form_diagonal n (fun _ => least)). apply le_by_difference.
  eapply Rle_trans; [apply (definite_nonneg _ _ x definite) |]. entrywise sum_le. lra.
Qed.

Lemma magnitudes_le_reach row w : (each j < n + p, Rabs (row j) <= w j) ->
  magnitudes (n + p) row z <= reach n p radius w.
Proof.
  intros small. unfold magnitudes. rewrite sum_split. apply Rplus_le_compat.
  - apply Rle_trans with (dot n w (fun j => Rabs (z j))).
    { apply sum_le. intros. apply abs_product_le; [apply small; lia | lra]. }
    eapply Rle_trans; [apply cauchy_schwarz |]. apply Rmult_le_compat_l; [apply sqrt_pos |].
    apply sqrt_le_1_alt, le_quotient; [easy |]. rewrite squares_abs.
    pose proof (form_ge_least z). lra.
  - apply sum_le. intros j ?. rewrite <- (Rmult_1_r (w _)).
    apply abs_product_le; [apply small; lia | auto].
Qed.

Variables (f : format) (m e constants q d : matrix).
Hypothesis short : INR (n + p) * u f < 1.
Hypothesis step_near : each i < n, each j < n + p, within (M i j) (m i j) (e i j).
Hypothesis constants_near : each i < n, each j < n + p, within (M i j) (constants i j) (e i j).
Hypothesis shape_near : each i < n, each j < n, within (P i j) (q i j) (d i j).

(** The code checks that this sum and its error fit the format, as [no_overflow] needs. *)
Theorem row_magnitudes_bound : each i < n,
  magnitudes (n + p) (constants i) z <= row_magnitudes n p radius (m i) (e i).
Proof.
  intros i in_rows. apply magnitudes_le_reach. intros j in_columns.
  pose proof (step_near i in_rows j in_columns). pose proof (constants_near i in_rows j in_columns).
  unfold within in *. abs_lra.
Qed.

Lemma row_enclosed v : each i < n, dot_gives f (n + p) (constants i) z v ->
  within (exact i) v (row_error f n p radius (m i) (e i)).
Proof.
  intros i in_rows summed. apply (within_trans _ (dot (n + p) (constants i) z)).
  - eapply Rle_trans;
      [| apply (magnitudes_le_reach (fun j => M i j - constants i j)), constants_near, in_rows].
    apply sum_within. intros. unfold within. rewrite Rmult_minus_distr_r. apply Rle_refl.
  - eapply within_weaken; [now apply (dot_forward f) |].
    apply dot_error_le; auto using pos_INR, Rle_refl, magnitudes_nonneg, row_magnitudes_bound.
Qed.

Lemma form_le_most x : form n P x <= most n q d * dot n x x.
Proof.
  eapply Rle_trans; [| apply (form_le_sums n (fun i j => Rabs (P i j)))].
  - entrywise sum_le. rewrite <- !Rabs_mult. apply Rle_abs.
  - auto using Rabs_pos.
  - intros i in_rows. split; (eapply Rle_trans; [| apply (le_largest n _ i in_rows)]);
      apply sum_le; intros j in_columns; apply Rmax_Rle;
      [left; pose proof (shape_near i in_rows j in_columns)
      | right; pose proof (shape_near j in_columns i in_rows)];
      unfold within in *; abs_lra.
Qed.

Theorem rounded_step_stays reached next : form n P exact <= reached ->
  (each i < n, dot_gives f (n + p) (constants i) z (next i)) ->
  form n P next <= rounded_level f n p m e q d least level reached.
Proof.
  intros exact_inside summed. eapply Rle_trans.
  { apply (form_triangle n P next exact). intros x. eapply Rle_trans; [| apply form_ge_least].
    apply Rmult_le_pos; [lra | apply squares_nonneg]. }
  apply pow_incr. split; [apply Rplus_le_le_0_compat; apply sqrt_pos |].
  apply Rplus_le_compat; apply sqrt_le_1_alt; [easy |].
  eapply Rle_trans; [apply form_le_most |]. apply Rmult_le_compat_l; [apply largest_nonneg |].
  apply squares_le. intros i ?. rewrite Rabs_minus_sym. apply row_enclosed; auto.
Qed.

End Step.
