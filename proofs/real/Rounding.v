(** The floating-point formats, and what one rounding can lose. *)

From Flocq Require Export Core.
From Flocq Require Import Relative Plus_error Mult_error Div_sqrt_error.
From Bounds Require Export Vectors.

Record format := Format {
  precision : Z;
  emax : Z;
  two_digits : (1 < precision)%Z;
  wide_range : (precision < emax)%Z
}.

Definition binary32 : format := Format 24 128 eq_refl eq_refl.
Definition binary64 : format := Format 53 1024 eq_refl eq_refl.

Definition emin (f : format) : Z := 3 - emax f - precision f.
Definition u (f : format) : R := bpow radix2 (- precision f).
Definition eta (f : format) : R := bpow radix2 (emin f) / 2.
Definition least_normal (f : format) : R := bpow radix2 (emin f + precision f - 1).
Definition greatest (f : format) : R := (1 - u f) * bpow radix2 (emax f).
Definition gamma (f : format) (n : R) : R := n * u f / (1 - n * u f).

(** To nearest, ties to even, with gradual underflow. Overflow.v adds the upper limit. *)
Definition fl (f : format) : R -> R := round radix2 (FLT_exp (emin f) (precision f)) ZnearestE.
Definition float (f : format) : R -> Prop := generic_format radix2 (FLT_exp (emin f) (precision f)).

#[global] Instance precision_positive f : Prec_gt_0 (precision f).
Proof. pose proof (two_digits f). unfold Prec_gt_0. lia. Qed.

Section Format.
Variable f : format.

Lemma u_range : 0 < u f <= / 4.
Proof. split; [apply bpow_gt_0 | apply (bpow_le radix2 _ (-2))]. pose proof (two_digits f). lia. Qed.

Lemma eta_positive : 0 < eta f.
Proof. pose proof (bpow_gt_0 radix2 (emin f)). unfold eta. lra. Qed.

Lemma u_is_flocqs : u f = / 2 * bpow radix2 (- precision f + 1).
Proof. rewrite bpow_plus. unfold u. simpl. lra. Qed.

Lemma fl_float x : float f (fl f x).
Proof. apply generic_format_round; auto with typeclass_instances. Qed.

Lemma fl_exact x : float f x -> fl f x = x.
Proof. apply round_generic, valid_rnd_N. Qed.

Lemma float_0 : float f 0.
Proof. apply generic_format_0. Qed.

Lemma fl_0 : fl f 0 = 0.
Proof. apply fl_exact, float_0. Qed.

Lemma float_power k : (emin f <= k)%Z -> float f (bpow radix2 k).
Proof. apply generic_format_FLT_bpow, precision_positive. Qed.

Lemma fl_opp x : fl f (- x) = - fl f x.
Proof. apply round_NE_opp. Qed.

Lemma fl_le x y : x <= y -> fl f x <= fl f y.
Proof. apply round_le; auto with typeclass_instances. Qed.

Lemma fl_nonneg x : 0 <= x -> 0 <= fl f x.
Proof. rewrite <- fl_0 at 2. apply fl_le. Qed.

(** * One rounding *)

(** The result v is within u of the exact x, relative to either, but for an absolute loss. *)
Definition close (loss x v : R) : Prop :=
  Rabs (v - x) <= u f * Rabs x + loss /\ Rabs (v - x) <= u f * Rabs v + loss.

Lemma normal_close x : least_normal f <= Rabs x -> close 0 x (fl f x).
Proof.
  intros normal. unfold close. rewrite !Rplus_0_r, u_is_flocqs.
  split; [apply relative_error_N_FLT | apply relative_error_N_FLT_round];
    easy || apply precision_positive.
Qed.

Lemma subnormal_error x : Rabs x < least_normal f -> Rabs (fl f x - x) <= eta f.
Proof.
  intros small. eapply Rle_trans; [apply error_le_half_ulp; auto with typeclass_instances |].
  rewrite ulp_FLT_small; [unfold eta; lra | apply precision_positive |].
  eapply Rlt_le_trans; [exact small | apply bpow_le; lia].
Qed.

Lemma relative_nonneg x : 0 <= u f * Rabs x.
Proof. apply Rmult_le_pos; [apply Rlt_le, u_range | apply Rabs_pos]. Qed.

Lemma fl_close x : close (eta f) x (fl f x).
Proof.
  pose proof eta_positive. pose proof (relative_nonneg x). pose proof (relative_nonneg (fl f x)).
  destruct (Rle_or_lt (least_normal f) (Rabs x)) as [[]%normal_close | ?%subnormal_error];
    split; lra.
Qed.

Lemma exact_close x : float f x -> close 0 x (fl f x).
Proof. intros ->%fl_exact. pose proof (relative_nonneg x). split; abs_lra. Qed.

(** A sum that underflows is exact. *)
Lemma sum_close a b : float f a -> float f b -> close 0 (a + b) (fl f (a + b)).
Proof.
  intros. destruct (Rle_or_lt (least_normal f) (Rabs (a + b))) as [| small];
    [now apply normal_close |].
  apply exact_close, FLT_format_plus_small; auto using precision_positive.
  eapply Rlt_le, Rlt_le_trans; [exact small | apply bpow_le; lia].
Qed.

(** A square root never underflows. *)
Lemma root_close s : float f s -> close 0 (sqrt s) (fl f (sqrt s)).
Proof.
  intros is_float. destruct (Rle_or_lt s 0) as [| positive].
  { rewrite sqrt_neg_0 by easy. apply exact_close, float_0. }
  apply normal_close. rewrite Rabs_pos_eq by apply sqrt_pos.
  rewrite <- (sqrt_square (least_normal f)) by apply bpow_ge_0. apply sqrt_le_1_alt.
  apply Rle_trans with (bpow radix2 (emin f)).
  - unfold least_normal. rewrite <- bpow_plus. apply bpow_le.
    pose proof (wide_range f). unfold emin. lia.
  - apply (generic_format_ge_bpow radix2 (FLT_exp (emin f) (precision f))); try easy.
    intros. apply Z.le_max_r.
Qed.

(** Scaling by a power of two is exact unless it underflows. *)
Lemma scaling_error x k : float f x -> within (fl f (x * bpow radix2 k)) (x * bpow radix2 k) (eta f).
Proof.
  intros is_float. unfold within.
  destruct (Rle_or_lt (least_normal f) (Rabs (x * bpow radix2 k))); [| now apply subnormal_error].
  rewrite fl_exact; [pose proof eta_positive; abs_lra |].
  apply generic_format_FLT_FLX; [easy |]. apply mult_bpow_exact_FLX.
  now apply (generic_format_FLX_FLT radix2 (emin f)).
Qed.

(** * Many roundings *)

Definition growth (k : nat) : R := (1 + u f) ^ k.

Lemma growth_le j k : (j <= k)%nat -> 1 <= growth j <= growth k.
Proof. pose proof u_range. split; [apply pow_R1_Rle | apply Rle_pow]; easy || lra. Qed.

Lemma gamma_inverse n : n * u f < 1 -> (1 + gamma f n) * (1 - n * u f) = 1.
Proof. intros. unfold gamma. field. lra. Qed.

Lemma growth_le_gamma k n : INR k <= n -> n * u f < 1 -> 1 <= growth k <= 1 + gamma f n.
Proof.
  intros fewer short. pose proof u_range. destruct (growth_le k k) as [large _]; [easy |].
  assert (growth k * (1 - INR k * u f) <= 1).
  { clear - H. induction k; [cbn; lra |]. rewrite S_INR. destruct (growth_le k k); [easy |].
    change (growth (S k)) with ((1 + u f) * growth k). pose proof (pos_INR k).
    assert (0 <= growth k * ((INR k + 1) * (u f * u f))) by (repeat apply Rmult_le_pos; lra). lra. }
  split; [easy |]. apply (Rmult_le_reg_r (1 - n * u f)); [lra |]. rewrite gamma_inverse by easy.
  assert (0 <= growth k * ((n - INR k) * u f)) by (repeat apply Rmult_le_pos; lra). lra.
Qed.

Lemma gamma_le m n : 0 <= m <= n -> n * u f < 1 -> 0 <= gamma f m <= gamma f n.
Proof.
  intros fewer short. pose proof u_range. assert (0 <= m * u f <= n * u f) by nra. unfold gamma.
  split; [apply le_quotient; lra |]. apply product_le; [lra |].
  split; [apply Rlt_le, Rinv_0_lt_compat | apply Rinv_le]; lra.
Qed.

(** The code refuses a sum of more than 1 / (4 u) terms. *)
Lemma gamma_small n : 0 <= n -> n * u f <= / 4 -> 0 <= gamma f n <= / 3.
Proof.
  intros. split; [apply (gamma_le n n) | apply quotient_le]; lra.
Qed.

End Format.
