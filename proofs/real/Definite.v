(** The test of positive definiteness of src/real/cholesky.rs: scale, shift, and factor. It runs in
    binary64 for either type, since every binary32 number is a binary64 one. *)

From Bounds Require Export Cholesky.

Definition scaled (a : matrix) (s : vector) (i j : nat) : R :=
  fl binary64 (fl binary64 (a i j * s i) * s j).

(** The largest row or column sum of the scaled radii. *)
Definition spread (n : nat) (e : matrix) (s : vector) : R :=
  largest n (fun i => Rmax (sum n (fun j => e i j * s i * s j)) (sum n (fun j => e j i * s j * s i))).

Definition underflow_shift : R := fl binary64 (/ IZR (10 ^ 140)).

Definition shift (n t r : R) : R :=
  let g := gamma binary64 (n + 2) in
  g * t / (1 - g) + r + underflow_shift.

Definition is_scale (s : R) : Prop := exists k, s = bpow radix2 k /\ (k <= 540)%Z.

(** No finite pivot is above the square of this. *)
Definition top : R := bpow radix2 512.

Lemma binary32_is_binary64 x : float binary32 x -> float binary64 x.
Proof. apply generic_inclusion_mag. intros _. unfold FLT_exp. cbn. lia. Qed.

Lemma scaled_error a s i j : float binary64 (a i j) -> is_scale (s i) -> is_scale (s j) ->
  within (scaled a s i j) (a i j * s i * s j) (bpow radix2 (-534)).
Proof.
  unfold scaled. intros is_float (k & -> & _) (l & -> & small).
  pose proof (scaling_error binary64 _ k is_float) as first.
  pose proof (scaling_error binary64 _ l (fl_float binary64 (a i j * bpow radix2 k))) as second.
  assert (large : Rabs (bpow radix2 l) <= bpow radix2 540)
    by (rewrite Rabs_pos_eq by apply bpow_ge_0; now apply bpow_le).
  pose proof (abs_product_le _ _ _ _ first large) as moved.
  assert (bpow radix2 (emin binary64) <= bpow radix2 (-534)) by now apply bpow_le.
  assert (bpow radix2 (emin binary64) * bpow radix2 540 = bpow radix2 (-534))
    by now rewrite <- bpow_plus.
  clear first large. unfold within, eta in *. abs_lra.
Qed.

(** All that underflow can lose, in the factorisation and in the scaling. *)
Lemma underflow_covered n : 0 <= n -> (n + 2) * u binary64 <= / 4 ->
  2 * n * (2 * (n + top) * eta binary64) + n * bpow radix2 (-534) < underflow_shift.
Proof.
  intros nonneg short. change (u binary64) with (/ 9007199254740992) in short.
  assert (n <= top) by (apply Rle_trans with (bpow radix2 53); [simpl; lra | now apply bpow_le]).
  assert (top * bpow radix2 (emin binary64) <= bpow radix2 (-534))
    by (unfold top; rewrite <- bpow_plus; now apply bpow_le).
  apply Rlt_le_trans with (bpow radix2 (68 + -534)).
  2: { unfold underflow_shift, fl.
       apply round_ge_generic; auto with typeclass_instances; [now apply float_power |].
       change (bpow radix2 _) with (/ IZR (2 ^ 466)).
       apply Rinv_le; [apply IZR_lt | apply IZR_le, Z.leb_le]; reflexivity. }
  rewrite bpow_plus.
  change (bpow radix2 68) with 295147905179352825856. unfold eta.
  pose proof (bpow_gt_0 radix2 (-534)). pose proof (bpow_gt_0 radix2 (emin binary64)).
  set (small := bpow radix2 (-534)) in *. set (tiny := bpow radix2 (emin binary64)) in *.
  assert (n * ((n + top) * tiny) <= n * (2 * small)) by (apply Rmult_le_compat_l; nra).
  assert (n * small <= 9007199254740992 * small) by (apply Rmult_le_compat_r; lra). lra.
Qed.

Section Test.
Variables (n : nat) (a e : matrix) (s lowered : vector) (U : matrix).

Let C : matrix := fun i j => scaled a s (Nat.min i j) (Nat.max i j).
Let B : matrix := fun i j => if i =? j then lowered i else C i j.

Hypothesis short : (INR n + 2) * u binary64 <= / 4.
Hypothesis floats : each i < n, each j < n, float binary64 (a i j).
Hypothesis symmetric : each i < n, each j < n, a i j = a j i.
Hypothesis positive : each i < n, 0 < a i i.
Hypothesis scales : each i < n, is_scale (s i).
Hypothesis lowered_floats : each i < n, float binary64 (lowered i).
Hypothesis lowered_enough : each i < n,
  lowered i <= Rmax 0 (scaled a s i i - shift (INR n) (trace n (scaled a s)) (spread n e s)).
Hypothesis factored : factors binary64 top n B U.

Lemma scale_positive : each i < n, 0 < s i.
Proof. intros i (k & -> & _)%scales. apply bpow_gt_0. Qed.

Let c := shift (INR n) (trace n (scaled a s)) (spread n e s).

Lemma diagonal_lowered : each i < n, B i i + c <= C i i.
Proof.
  intros i inside. pose proof (diagonal_positive _ _ _ _ _ factored i inside) as pivot.
  specialize (lowered_enough i inside). unfold B, C in *.
  rewrite Nat.eqb_refl, Nat.min_id, Nat.max_id in *. revert lowered_enough. fold c.
  apply Rmax_case; lra.
Qed.

(** The shift pays for the factorisation, and leaves the spread and the scaling's underflow. *)
Lemma scaled_form y : 0 < dot n y y ->
  (spread n e s + INR n * bpow radix2 (-534)) * dot n y y < form n C y.
Proof.
  intros long. pose proof (pos_INR n). set (g := gamma binary64 (INR n + 2)).
  assert (0 <= g <= / 3) by (apply gamma_small; lra).
  assert (0 <= c).
  { assert (0 <= trace n (scaled a s)).
    { apply sum_nonneg. intros i inside. pose proof (Rlt_le _ _ (scale_positive i inside)).
      pose proof (Rlt_le _ _ (positive i inside)).
      now do 2 (apply fl_nonneg, Rmult_le_pos; try easy). }
    unfold c, shift. apply Rplus_le_le_0_compat; [apply Rplus_le_le_0_compat |];
      [fold g; apply le_quotient; nra | apply largest_nonneg |].
    apply fl_nonneg, Rlt_le, Rinv_0_lt_compat, IZR_lt. reflexivity. }
  assert (smaller : g * trace n B / (1 - g) <= g * trace n (scaled a s) / (1 - g)).
  { apply Rmult_le_compat_r; [apply Rlt_le, Rinv_0_lt_compat; lra |].
    apply Rmult_le_compat_l; [easy |].
    apply sum_le. intros i lower%diagonal_lowered. unfold C in lower.
    rewrite Nat.min_id, Nat.max_id in lower. lra. }
  assert (form n B y + c * dot n y y <= form n C y).
  { unfold dot. rewrite sum_scale, <- (form_diagonal n (fun _ => c)). entrywise sum_le.
    unfold diagonal.
    destruct (Nat.eqb_spec i j) as [<- | other].
    - pose proof (Rmult_le_compat_r (y i * y i) _ _ (Rle_0_sqr _) (diagonal_lowered i ltac:(easy))). lra.
    - unfold B. rewrite (proj2 (Nat.eqb_neq i j) other). lra. }
  unshelve epose proof (factored_form binary64 top n B U _ _ _ short _ _ factored y) as least.
  - now apply float_power.
  - apply bpow_gt_0.
  - unfold top. rewrite <- bpow_opp. now apply bpow_le.
  - intros i ? j ?. unfold B. destruct (i =? j); [auto | apply fl_float].
  - intros i ? j ?. unfold B, C. rewrite Nat.eqb_sym, Nat.min_comm, Nat.max_comm.
    now destruct (Nat.eqb_spec j i) as [-> |].
  - pose proof (Rmult_lt_compat_r _ _ _ long (underflow_covered (INR n) ltac:(easy) short)).
    apply (Rmult_le_compat_r (dot n y y)) in smaller; [| lra].
    unfold c, shift, g, factor_error in *. lra.
Qed.

(** Every matrix within the radii is positive definite, symmetric or not. *)
Theorem shifted_cholesky_proves A : (each i < n, each j < n, within (A i j) (a i j) (e i j)) ->
  positive_definite n A.
Proof.
  intros near x (k & inside & nonzero). set (y := fun i => x i / s i).
  assert (long : 0 < dot n y y).
  { eapply Rlt_le_trans; [| apply (term_le_sum n _ (fun i _ => Rle_0_sqr (y i)) k inside)].
    apply Rsqr_pos_lt, Rmult_integral_contrapositive_currified, Rinv_neq_0_compat; [easy |].
    now apply Rgt_not_eq, scale_positive. }
  replace (form n A x) with (form n (fun i j => A i j * s i * s j) y)
    by (entrywise sum_ext; unfold y; field; split; now apply Rgt_not_eq, scale_positive).
  set (M := fun i j => e i j * s i * s j + bpow radix2 (-534)).
  assert (entries : each i < n, each j < n, within (A i j * s i * s j) (C i j) (M i j)).
  { intros i in_rows j in_columns.
    assert (within (C i j) (a i j * s i * s j) (bpow radix2 (-534))).
    { unfold C. destruct (Nat.le_ge_cases i j).
      - rewrite Nat.min_l, Nat.max_r by easy. auto using scaled_error.
      - rewrite Nat.min_r, Nat.max_l, symmetric by easy.
        replace (a j i * s i * s j) with (a j i * s j * s i) by ring. auto using scaled_error. }
    assert (Rabs ((A i j - a i j) * s i * s j) <= e i j * s i * s j).
    { repeat apply abs_product_le; [now apply near | ..]; rewrite Rabs_pos_eq;
        auto using Rle_refl, Rlt_le, scale_positive. }
    unfold within, M in *. abs_lra. }
  pose proof (form_within n _ _ _ y entries) as error. pose proof (scaled_form y long).
  assert (form n M (fun i => Rabs (y i)) <= (spread n e s + INR n * bpow radix2 (-534)) * dot n y y);
    [| unfold within in error; abs_lra].
  apply form_le_sums; [intros; eapply Rle_trans; [apply Rabs_pos | now apply entries] |].
  intros i in_rows. unfold M. rewrite <- !sum_plus, sum_const.
  split; apply Rplus_le_compat_r; (eapply Rle_trans; [| apply (le_largest n _ i in_rows)]);
    [apply Rmax_l | apply Rmax_r].
Qed.

End Test.
