(** Jacobi iteration for (D - N) x = B, after Kellison and others. The values of D, N and B are
    [pivot], [others] and b, and their radii dp, dn and db. *)

From Bounds Require Export Products Contraction.

(** For b + others x, where x has the radii e. *)
Definition numerator_error (f : format) (n : nat) (others dn : vector) (b db : R)
    (x e : vector) : R :=
  dot_error f (unless_zero b 1 + nonzeros n others x) (Rabs b + magnitudes n others x) +
  (db + carried n others dn x e).

(** For one row of a step, whose numerator came out as s. *)
Definition step_error (f : format) (n : nat) (others dn : vector) (b db pivot dp : R)
    (x e : vector) (s : R) : R :=
  quotient_error f s (numerator_error f n others dn b db x e) pivot dp (fl f (s / pivot)).

Definition weight_gap (n : nat) (others dn : vector) (pivot dp : R) (w : vector) (own : R) : R :=
  own - sum n (fun j => (Rabs (others j) + dn j) * w j) / (Rabs pivot - dp).

Definition total_error (n : nat) (moved gap w : vector) : R :=
  largest n (fun i => moved i / gap i) * largest n w.

Section System.
Variables (f : format) (n : nat) (N others dn : matrix) (D pivot dp B b db : vector).
Hypothesis others_near : each i < n, each j < n, within (N i j) (others i j) (dn i j).
Hypothesis pivot_near : each i < n, within (D i) (pivot i) (dp i).
Hypothesis b_near : each i < n, within (B i) (b i) (db i).
Hypothesis apart : each i < n, dp i < Rabs (pivot i).
(** Only the stored entries of a row count, so n itself has no limit. *)
Hypothesis short : each i < n, (1 + sum n (fun j => unless_zero (others i j) 1)) * u f < 1.

Let G : matrix := fun i j => N i j / D i.
Let c : vector := fun i => B i / D i.

Definition exact_step : vector -> vector := affine n G c.
Definition solves (X : vector) : Prop := each i < n, D i * X i - dot n (N i) X = B i.

(** The code's step from x with the radii e, to [next] with the radii r. *)
Definition rounded_step (x e next r : vector) : Prop :=
  each i < n, exists s, sums_to f (b i :: terms n (fun j => others i j * x j)) s /\
    next i = fl f (s / pivot i) /\
    step_error f n (others i) (dn i) (b i) (db i) (pivot i) (dp i) x e s <= r i.

Lemma least_pivot : each i < n, 0 < Rabs (pivot i) - dp i <= Rabs (D i).
Proof.
  intros i inside. pose proof (pivot_near i inside) as near. pose proof (apart i inside).
  pose proof (Rabs_triang_inv (pivot i) (D i)). unfold within in near.
  rewrite Rabs_minus_sym in near. lra.
Qed.

Lemma exact_step_quotient X i : exact_step X i = (B i + dot n (N i) X) / D i.
Proof.
  unfold exact_step, affine, c, G, dot, Rdiv. rewrite Rmult_plus_distr_r, sum_times, Rplus_comm.
  f_equal. apply sum_ext. intros. ring.
Qed.

Lemma solves_fixed X : solves X <-> is_fixed n G c X.
Proof.
  assert (nonzero : each i < n, D i <> 0).
  { intros i range%least_pivot zero. rewrite zero, Rabs_R0 in range. lra. }
  unfold is_fixed. fold exact_step. split; intros rows i inside; specialize (rows i inside).
  - rewrite exact_step_quotient, <- rows. field. auto.
  - rewrite rows, exact_step_quotient. field. auto.
Qed.

Lemma step_enclosed X x e next r : (each j < n, within (X j) (x j) (e j)) ->
  rounded_step x e next r -> each i < n, within (exact_step X i) (next i) (r i).
Proof.
  intros near step i inside. destruct (step i inside) as (s & summed & -> & enough).
  rewrite exact_step_quotient. eapply within_weaken; [apply quotient_enclosed | exact enough]; auto.
  apply (within_trans _ (b i + dot n (others i) x)).
  - pose proof (carried_enclosed n _ _ _ _ _ _ (others_near i inside) near).
    pose proof (b_near i inside).
    unfold within in *. abs_lra.
  - apply nonzero_terms_enclosed in summed; cbn [map total] in *; rewrite count_terms in *.
    + now rewrite size_cons, total_terms, size_terms in summed.
    + eapply fewer_terms; [| apply (short i inside)].
      apply Rplus_le_compat; [| apply sum_le; intros]; unfold unless_zero;
        repeat destruct Req_EM_T; nra.
Qed.

Theorem step_round_off x next r : rounded_step x (fun _ => 0) next r ->
  each i < n, within (exact_step x i) (next i) (largest n r).
Proof.
  intros step i inside. eapply within_weaken; [| apply (le_largest n r i inside)].
  apply (step_enclosed x x (fun _ => 0)); auto using within_0.
Qed.

(** Each step takes the radii that the one before it has left. *)
Theorem accumulated_round_off X (x e : nat -> vector) k :
  (each i < n, within (X i) (x O i) (e O i)) ->
  (each m < k, rounded_step (x m) (e m) (x (S m)) (e (S m))) ->
  each i < n, within (Nat.iter k exact_step X i) (x k i) (largest n (e k)).
Proof.
  intros start steps i inside. eapply within_weaken; [| apply (le_largest n _ i inside)].
  revert i inside. induction k as [| k IH]; [easy |].
  apply (step_enclosed _ (x k) (e k)); [apply IH |]; auto.
Qed.

Lemma gap_is_real w : (each j < n, 0 < w j) ->
  each i < n, weight_gap n (others i) (dn i) (pivot i) (dp i) w (w i) <= w i - image n G w i.
Proof.
  intros positive i inside. apply Rplus_le_compat_l, Ropp_le_contravar. unfold Rdiv.
  rewrite sum_times.
  apply sum_le. intros j in_row. pose proof (least_pivot i inside). specialize (positive j in_row).
  assert (Rabs (G i j) <= (Rabs (others i j) + dn i j) * / (Rabs (pivot i) - dp i)); [| nra].
  apply abs_product_le; [| rewrite Rabs_inv; apply Rinv_le; lra].
  pose proof (others_near i inside j in_row) as near. clear - near. unfold within in near. abs_lra.
Qed.

(** The system has one solution, and x is within the total error of it. *)
Theorem total_error_bound x next r moved gap w :
  (each i < n, float f (x i)) -> rounded_step x (fun _ => 0) next r ->
  (each i < n, recentring_error f (next i) (r i) (x i) <= moved i) -> (each i < n, 0 < w i) ->
  (each i < n, 0 < gap i <= weight_gap n (others i) (dn i) (pivot i) (dp i) w (w i)) ->
  exists X, solves X /\ (forall Y, solves Y -> each i < n, Y i = X i) /\
    each i < n, within (X i) (x i) (total_error n moved gap w).
Proof.
  intros floats step far positive gaps.
  assert (weights : each i < n, 0 < w i /\ 0 < gap i <= w i - image n G w i).
  { intros i inside. pose proof (gap_is_real w positive i inside). specialize (gaps i inside).
    split; [auto | lra]. }
  destruct (fixed_exists n w G c) as [X fixed]; [intros i ?%weights; lra |].
  exists X. split; [now apply solves_fixed | split].
  - intros Y also%solves_fixed i inside.
    pose proof (distance_to_fixed n G c Y X w (fun _ => 0) gap also weights) as near.
    cbv beta in near. replace (largest n (fun j => 0 / gap j)) with 0 in near
      by (apply Rle_antisym; [apply largest_nonneg | apply largest_le; intros; lra]).
    enough (within (Y i) (X i) (0 * largest n w)) by (unfold within in *; abs_lra).
    apply near; [| easy]. intros j ?. rewrite <- fixed by easy. apply within_0.
  - apply (distance_to_fixed n G c); try easy. intros i inside.
    eapply within_weaken; [| now apply far].
    assert (is_float : float f (next i))
      by (destruct (step i inside) as (s & _ & -> & _); apply fl_float).
    apply recentred_enclosed; auto.
    apply (step_enclosed x x (fun _ => 0) next r); auto using within_0.
Qed.

End System.
