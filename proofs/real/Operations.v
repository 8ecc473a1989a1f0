(** One sum, multiple or quotient of numbers that carry radii. Each formula takes the values with
    their radii, and last the rounded result. They are those of src/real/bounded.rs. *)

From Bounds Require Export Rounding.

Definition product_error (f : format) (v : R) : R := Rmax (u f * Rabs v) (eta f).

Definition plus_error (f : format) (x e y d v : R) : R :=
  e + d + unless_zero (x * y) (u f * Rabs v).

Definition scale_error (f : format) (a x e v : R) : R :=
  Rabs a * e + unless_zero (a * x * (Rabs a - 1)) (product_error f v).

Definition quotient_error (f : format) (x e y d v : R) : R :=
  let rounding := unless_zero x (product_error f v) in
  (e + (Rabs v + rounding) * d) / (Rabs y - d) + rounding.

(** For a number that was read into binary64 as x, and then rounded to v. *)
Definition reading_error (x v : R) : R := product_error binary64 x + Rabs (x - v).

(** For the same numbers around the value y in place of x. *)
Definition recentring_error (f : format) (x e y : R) : R :=
  let v := fl f (x - y) in
  Rabs v + plus_error f x e (- y) 0 v.

Section Format.
Variable f : format.

Theorem product_enclosed x : within x (fl f x) (product_error f (fl f x)).
Proof.
  unfold within, product_error. rewrite Rabs_minus_sym. apply Rmax_Rle.
  destruct (Rle_or_lt (least_normal f) (Rabs x)) as [[]%normal_close | ?%subnormal_error]; lra.
Qed.

Theorem plus_enclosed X x e Y y d : float f x -> float f y -> within X x e -> within Y y d ->
  within (X + Y) (fl f (x + y)) (plus_error f x e y d (fl f (x + y))).
Proof.
  unfold within, plus_error, unless_zero. intros x_float y_float ? ?.
  destruct Req_EM_T as [[-> | ->]%Rmult_integral | _].
  - rewrite Rplus_0_l, fl_exact by easy. abs_lra.
  - rewrite (Rplus_0_r x), fl_exact by easy. abs_lra.
  - destruct (sum_close f x y x_float y_float) as [_ near]. abs_lra.
Qed.

Theorem recentred_enclosed X x e y : float f x -> float f y -> within X x e ->
  within X y (recentring_error f x e y).
Proof.
  intros x_float y_float near.
  pose proof (plus_enclosed X x e _ _ 0 x_float (generic_format_opp _ _ _ y_float) near (within_0 _))
    as difference.
  unfold within, recentring_error, Rminus in *. clear - difference. abs_lra.
Qed.

Theorem scale_enclosed a X x e : float f x -> within X x e ->
  within (a * X) (fl f (a * x)) (scale_error f a x e (fl f (a * x))).
Proof.
  intros is_float near. pose proof (abs_product_le a _ _ _ (Rle_refl _) near) as moved.
  unfold scale_error, unless_zero. destruct Req_EM_T as [trivial | _].
  - rewrite fl_exact; [unfold within; clear - moved; abs_lra |].
    apply Rmult_integral in trivial as [-> | one]; [apply float_0 |].
    apply generic_format_abs_inv. rewrite Rabs_mult. replace (Rabs a * Rabs x) with (Rabs x) by nra.
    now apply generic_format_abs.
  - pose proof (product_enclosed (a * x)). unfold within in *. abs_lra.
Qed.

Theorem quotient_enclosed X x e Y y d : within X x e -> within Y y d -> d < Rabs y ->
  within (X / Y) (fl f (x / y)) (quotient_error f x e y d (fl f (x / y))).
Proof.
  unfold quotient_error, within. set (v := fl f (x / y)). set (rounding := unless_zero _ _).
  intros above below apart.
  assert (rounded : Rabs (x / y - v) <= rounding).
  { unfold rounding, unless_zero, v. destruct Req_EM_T as [-> |]; [| apply product_enclosed].
    unfold Rdiv. rewrite Rmult_0_l, fl_0. clear. abs_lra. }
  assert (least : Rabs y - d <= Rabs Y) by (clear - below; abs_lra).
  assert (y <> 0 /\ Y <> 0) as [] by (clear - below apart; split; intros ->; split_Rabs; lra).
  assert (Rabs (X / Y - x / y) <= (e + (Rabs v + rounding) * d) / (Rabs y - d)).
  { replace (X / Y - x / y) with ((X - x - x / y * (Y - y)) / Y) by now field.
    apply abs_product_le; [| rewrite Rabs_inv; apply Rinv_le; lra].
    assert (size : Rabs (x / y) <= Rabs v + rounding) by (clear - rounded; abs_lra).
    pose proof (abs_product_le _ _ _ _ size below) as moved. clear - above moved. abs_lra. }
  set (carried := _ / (Rabs y - d)) in *. clearbody carried. abs_lra.
Qed.

End Format.

Theorem reading_enclosed X v : within X v (reading_error (fl binary64 X) v).
Proof. pose proof (product_enclosed binary64 X). unfold within, reading_error in *. abs_lra. Qed.
