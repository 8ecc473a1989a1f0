(** Numbers m 2^e, with which Coq can compute. *)

From Flocq Require Import Bracket Round Operations.
From Bounds Require Export Rounding.

Definition dyadic : Set := Defs.float radix2.

(** What a long result is cut to. *)
Definition digits : Z := 128.

Definition is_le (a b : dyadic) : bool := (0 <=? Fnum (Fminus b a))%Z.

Lemma is_le_spec a b : BoolSpec (F2R a <= F2R b) (F2R b < F2R a) (is_le a b).
Proof.
  unfold is_le. pose proof (F2R_minus b a) as difference. destruct (Fminus b a) as [m e]. cbn [Fnum].
  destruct (Z.leb_spec 0 m) as [sign | sign]; constructor.
  - apply (F2R_ge_0 radix2 (Float _ m e)) in sign. lra.
  - apply (F2R_lt_0 radix2 (Float _ m e)) in sign. lra.
Qed.

Definition greater (a b : dyadic) : dyadic := if is_le a b then b else a.

Lemma greater_value a b : F2R (greater a b) = Rmax (F2R a) (F2R b).
Proof. unfold greater, Rmax. destruct (is_le_spec a b), Rle_dec; lra. Qed.

Definition cut_up (a : dyadic) : dyadic :=
  let (m, e) := a in
  let extra := Z.max 0 (Z.log2 (Z.abs m) - digits) in
  Float _ (- Z.shiftr (- m) extra) (e + extra).

Lemma cut_up_above a : F2R a <= F2R (cut_up a).
Proof.
  destruct a as [m e]. unfold cut_up. set (extra := Z.max _ _). assert (0 <= extra)%Z by lia.
  rewrite (F2R_change_exp radix2 e _ (e + extra)), Z.shiftr_div_pow2, Z.add_simpl_l by lia.
  apply F2R_le. pose proof (Z.mul_div_le (- m) (2 ^ extra)). cbn [radix_val radix2]. lia.
Qed.

Definition rounded (f : format) (a : dyadic) : dyadic :=
  let '(m, e, rest) :=
    truncate radix2 (FLT_exp (emin f) (precision f)) (Z.abs (Fnum a), Fexp a, SpecFloat.loc_Exact) in
  Float _ (cond_Zopp (Fnum a <? 0)%Z (cond_incr (round_N (negb (Z.even m)) rest) m)) e.

Lemma rounded_value f a : F2R (rounded f a) = fl f (F2R a).
Proof.
  destruct a as [m e]. unfold fl, rounded. cbn [Fnum Fexp].
  rewrite (round_trunc_sign_NE_correct radix2 _ _ (Z.abs m) e SpecFloat.loc_Exact);
    [| constructor; now rewrite F2R_Zabs | now right].
  destruct truncate as [[] ?]. do 3 f_equal. symmetry. destruct (Z.ltb_spec m 0).
  - now apply Rlt_bool_true, F2R_lt_0.
  - now apply Rlt_bool_false, F2R_ge_0.
Qed.

(** The next two are guesses, just below the truth and just above it, which their user checks. *)
Definition near_inverse (up : bool) (a : dyadic) : dyadic :=
  let (m, e) := a in
  let width := (Z.log2 m + digits)%Z in
  Float _ ((2 ^ width + if up then m - 1 else 0) / m) (- e - width).

Definition near_root (up : bool) (a : dyadic) : dyadic :=
  let (m, e) := a in
  let half := (Z.div2 (e + Z.log2 m) - digits)%Z in
  Float _ ((if up then Z.sqrt_up else Z.sqrt) (Z.shiftl m (e - 2 * half))) half.
