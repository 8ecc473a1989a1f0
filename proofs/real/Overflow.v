(** Sums of products in IEEE 754 arithmetic itself, with its infinities and NaN. A finite result is
    one that [sums_to] describes, and small enough terms give a finite result. *)

From Flocq Require Import BinarySingleNaN.
From Bounds Require Export Products.

Definition safe_magnitude (f : format) (n : R) : R := sqrt (greatest f / (4 * (n + 1))).

#[global] Instance precision_below_emax f : Prec_lt_emax (precision f) (emax f) := wide_range f.

Notation ieee f := (binary_float (precision f) (emax f)).

(** Some order of summation gives this result for these pairs of factors. *)
Inductive runs_to (f : format) : list (ieee f * ieee f) -> ieee f -> Prop :=
| RunsEmpty sign : runs_to f [] (B754_zero sign)
| RunsSingle x y : runs_to f [(x, y)] (Bmult mode_NE x y)
| RunsAdded l r a b : runs_to f l a -> runs_to f r b -> runs_to f (l ++ r) (Bplus mode_NE a b)
| RunsFused x y l a : runs_to f l a -> runs_to f ((x, y) :: l) (Bfma mode_NE x y a)
| RunsReordered l r a : Permutation l r -> runs_to f l a -> runs_to f r a.

Section Format.
Variable f : format.
Implicit Types x y a b z : ieee f.

Definition finite z : Prop := is_finite z = true.
Definition products : list (ieee f * ieee f) -> list R := map (fun p => B2R (fst p) * B2R (snd p)).

(** What each operation z does with its exact result, if its operands are finite. *)
Definition rounds (exact : R) z : Prop :=
  (finite z -> B2R z = fl f exact) /\ (Rabs (fl f exact) <= greatest f -> finite z).

Lemma rounds_by_cases exact z sign (fits : Prop) :
  (if Rlt_bool (Rabs (fl f exact)) (bpow radix2 (emax f)) then B2R z = fl f exact /\ finite z /\ fits
   else B2SF z = binary_overflow (precision f) (emax f) mode_NE sign) -> rounds exact z.
Proof.
  destruct (Rlt_bool_spec (Rabs (fl f exact)) (bpow radix2 (emax f))); [now split |].
  intros infinite. split; [now destruct z |].
  pose proof (u_range f). pose proof (bpow_gt_0 radix2 (emax f)). unfold greatest. nra.
Qed.

Lemma product_rounds x y : finite x -> finite y -> rounds (B2R x * B2R y) (Bmult mode_NE x y).
Proof.
  intros left right. pose proof (Bmult_correct _ _ _ _ mode_NE x y) as correct.
  rewrite left, right in correct. eapply rounds_by_cases, correct.
Qed.

Lemma sum_rounds a b : finite a -> finite b -> rounds (B2R a + B2R b) (Bplus mode_NE a b).
Proof.
  intros left right. pose proof (Bplus_correct _ _ _ _ mode_NE a b left right) as correct.
  apply (rounds_by_cases _ _ (Bsign a) True).
  change (round _ _ _ ?exact) with (fl f exact) in correct. unfold finite. destruct Rlt_bool; tauto.
Qed.

Lemma fused_rounds x y a : finite x -> finite y -> finite a ->
  rounds (B2R x * B2R y + B2R a) (Bfma mode_NE x y a).
Proof.
  intros left right rest. eapply rounds_by_cases, (Bfma_correct _ _ _ _ mode_NE x y a left right rest).
Qed.

Definition all_finite : list (ieee f * ieee f) -> Prop :=
  Forall (fun p => finite (fst p) /\ finite (snd p)).

(** An overflow on the way stays in the result, so the code need look only there. *)
Theorem finite_result_is_modelled l z : runs_to f l z -> finite z ->
  sums_to f (products l) (B2R z) /\ all_finite l.
Proof.
  unfold products, all_finite.
  induction 1 as [| x y | l r a b | x y l a | l r a same]; intros result.
  - split; constructor.
  - assert (finite x /\ finite y) as [] by now destruct x, y.
    rewrite (proj1 (product_rounds x y ltac:(easy) ltac:(easy)) result). split; now constructor.
  - assert (finite a /\ finite b) as [] by now destruct a as [| [] | |], b as [| [] | |].
    rewrite (proj1 (sum_rounds a b ltac:(easy) ltac:(easy)) result), map_app, Forall_app.
    split; [constructor |]; tauto.
  - assert (finite x /\ finite y /\ finite a) as (? & ? & ?).
    { revert result. unfold finite, Bfma. destruct x, y, a; try easy; now destruct Bool.eqb. }
    rewrite (proj1 (fused_rounds x y a ltac:(easy) ltac:(easy) ltac:(easy)) result).
    split; constructor; tauto.
  - split; [eapply Reordered; [apply Permutation_map, same |] | rewrite <- same]; tauto.
Qed.

Theorem no_overflow n s l z : n * u f < 1 -> s + dot_error f n s <= greatest f ->
  runs_to f l z -> all_finite l -> INR (length l) <= n -> size (products l) <= s -> finite z.
Proof.
  intros short room.
  assert (fits : forall l v, INR (length l) <= n -> size (products l) <= s ->
    sums_to f (products l) v -> Rabs v <= greatest f).
  { intros part v fewer smaller summed.
    rewrite <- (map_length _ part : length (products part) = _) in fewer.
    pose proof (terms_enclosed f _ _ (fewer_terms f _ n fewer short) summed).
    pose proof (dot_error_le f _ _ _ _ (conj (pos_INR _) fewer) short (conj (size_nonneg _) smaller)).
    pose proof (total_le_size (products part)). unfold within in *. abs_lra. }
  pose proof (fun l z runs result => proj1 (finite_result_is_modelled l z runs result)) as modelled.
  unfold all_finite, products in *.
  induction 1 as [| x y | l r a b left IHl right IHr | x y l a rest IH | l r a same ? IH];
    intros operands fewer smaller; try specialize (fun v => fits _ v fewer smaller).
  - easy.
  - apply Forall_inv in operands as []. apply product_rounds, fits; try easy. constructor.
  - apply Forall_app in operands as []. rewrite map_app in *.
    rewrite app_length, plus_INR in fewer. rewrite size_app in smaller.
    pose proof (pos_INR (length l)). pose proof (pos_INR (length r)).
    pose proof (size_nonneg (products l)). pose proof (size_nonneg (products r)).
    unfold products in *.
    assert (finite a) by (apply IHl; easy || lra). assert (finite b) by (apply IHr; easy || lra).
    apply sum_rounds, fits; try easy. constructor; auto.
  - apply Forall_cons_iff in operands as [[] ?]. cbn [map length] in *.
    rewrite S_INR in fewer. rewrite size_cons in smaller.
    assert (finite a) by (apply IH; [easy | lra | abs_lra]).
    apply fused_rounds, fits; try easy. constructor; auto.
  - apply IH; [now rewrite same .. |]. now rewrite (size_permuted _ _ (Permutation_map _ same)).
Qed.

(** The half more leaves room for the rounding of [safe_magnitude] itself. *)
Theorem safe_magnitude_is_safe l z : let n := INR (length l) in
  let safe x := Rabs (B2R x) <= 3 / 2 * safe_magnitude f n in
  n * u f <= / 4 -> all_finite l -> Forall (fun p => safe (fst p) /\ safe (snd p)) l ->
  runs_to f l z -> finite z /\ dot_error f n (size (products l)) <= greatest f.
Proof.
  intros n safe short operands small runs. pose proof (pos_INR (length l) : 0 <= n) as count.
  pose proof (u_range f). pose proof (two_digits f). pose proof (wide_range f).
  assert (6 <= greatest f).
  { assert (8 <= bpow radix2 (emax f)) by (apply (bpow_le radix2 3); lia). unfold greatest. nra. }
  assert (n * eta f <= / 8).
  { assert (bpow radix2 (emin f) <= u f) by (apply bpow_le; unfold emin; lia). unfold eta. nra. }
  set (m := safe_magnitude f n) in *.
  assert (size (products l) <= n * (3 / 2 * m * (3 / 2 * m))).
  { unfold safe in small. clearbody m. unfold n, products. clear - small.
    induction small as [| p l [left right]]; [cbn; lra |]. cbn [map length]. rewrite size_cons, S_INR.
    pose proof (abs_product_le _ _ _ _ left right). lra. }
  assert (m * m * (4 * (n + 1)) = greatest f).
  { unfold m, safe_magnitude. rewrite sqrt_sqrt; [field | apply le_quotient]; lra. }
  pose proof (Rle_0_sqr m : 0 <= m * m). pose proof (size_nonneg (products l)).
  set (s := size (products l)) in *. assert (s + dot_error f n s <= greatest f).
  { pose proof (gamma_small f n count short). pose proof (eta_positive f).
    assert (gamma f n * s <= / 3 * s) by (apply product_le; lra).
    assert (n * eta f * gamma f n <= / 8 * / 3)
      by (apply product_le; [split; [apply Rmult_le_pos |] |]; lra).
    unfold dot_error, underflow_error. lra. }
  split; [apply (no_overflow n s l); easy || apply Rle_refl || lra | lra].
Qed.

End Format.
