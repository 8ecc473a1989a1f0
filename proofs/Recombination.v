(** The ways in which a product is taken apart and put together again give the true sum, for every
    modulus and any number of terms. Each certificate shows, for its prime, that the code forms these
    sums and that the hypotheses hold. *)

From Coq Require Import ZArith Znumtheory Reals List Lia Lra.
From Flocq Require Import Core.
From Modblas Require Import Sums.
Open Scope Z_scope.

Definition total {A} (f : A -> Z) (terms : list A) : Z := fold_right (fun t s => f t + s) 0 terms.

Lemma total_linear {A} (f g h : A -> Z) c terms :
  Forall (fun t => f t = c * g t + h t) terms -> total f terms = c * total g terms + total h terms.
Proof. induction 1; simpl; lia. Qed.

Lemma total_bounded {A} (f : A -> Z) most terms :
  Forall (fun t => Z.abs (f t) <= most) terms -> Z.abs (total f terms) <= Z.of_nat (length terms) * most.
Proof. unfold total. induction 1; cbn [fold_right length]; lia. Qed.

(** * Two digits *)

Record digits := { factor : Z; shifted : Z; low_digit : Z; high_digit : Z }.

Theorem two_digits p radix terms :
  Forall (fun t => (p | shifted t - radix * factor t)) terms ->
  (p | total (fun t => factor t * low_digit t + shifted t * high_digit t) terms
       - total (fun t => factor t * (low_digit t + radix * high_digit t)) terms).
Proof.
  induction 1 as [| t terms [k shift] _ [j rest]]; [apply Z.divide_0_r |].
  exists (k * high_digit t + j). unfold total in *. simpl. nia.
Qed.

(** * Sums that wrap *)

(** The signed integer from -half to half - 1 with the same low bits. *)
Definition wrap (half x : Z) : Z := (x + half) mod (2 * half) - half.

Definition wrapped_total {A} half (f : A -> Z) (start : Z) (terms : list A) : Z :=
  fold_right (fun t s => wrap half (f t + s)) (wrap half start) terms.

(** Only the last value has to fit. *)
Lemma wrapped_total_exact {A} half (f : A -> Z) start terms :
  Z.abs (total f terms + start) < half -> wrapped_total half f start terms = total f terms + start.
Proof.
  intros fits. assert (0 < half) by lia.
  transitivity (wrap half (total f terms + start)).
  - clear fits. induction terms as [| t terms rest]; [reflexivity |].
    unfold wrapped_total, total in *. cbn [fold_right]. rewrite rest. unfold wrap. f_equal.
    set (s := fold_right _ 0 terms).
    replace (f t + (_ - half) + half) with (f t + (s + start + half) mod (2 * half)) by lia.
    rewrite Zplus_mod_idemp_r. f_equal. lia.
  - unfold wrap. rewrite Z.mod_small; lia.
Qed.

Record topped := { left : Z; left_top : Z; right : Z; right_top : Z }.

(** The tops give most of the sum, and a wrapped sum that starts from minus that gives the rest. *)
Theorem wrapped_sum_with_tops radix most top rest terms :
  0 <= radix ->
  Forall (fun t => Z.abs (left t) <= most /\ Z.abs (right_top t) <= top /\
                   Z.abs (left t - radix * left_top t) <= rest /\
                   Z.abs (right t - radix * right_top t) <= rest) terms ->
  Z.of_nat (length terms) * ((most + radix * top) * rest) < 2 ^ 31 ->
  let tops := radix * radix * total (fun t => left_top t * right_top t) terms in
  let product t := left t * right t in
  tops + wrapped_total (2 ^ 31) product (- tops) terms = total product terms.
Proof.
  intros positive small short tops product.
  set (missed t := left t * (right t - radix * right_top t)
                   + radix * (right_top t * (left t - radix * left_top t))).
  assert (parts : total product terms = tops + total missed terms).
  { apply total_linear, Forall_forall. intros t _. unfold product, missed. ring. }
  assert (Z.abs (total missed terms) <= Z.of_nat (length terms) * ((most + radix * top) * rest)).
  { apply total_bounded. revert small. apply Forall_impl. intros t (a & b1 & a0 & b0).
    assert (times : forall x y m, Z.abs x <= m -> Z.abs y <= rest -> Z.abs (x * y) <= m * rest).
    { intros. rewrite Z.abs_mul. apply Z.mul_le_mono_nonneg; lia. }
    pose proof (times _ _ _ a b0) as first. pose proof (times _ _ _ b1 a0) as second.
    eapply Z.le_trans; [apply Z.abs_triangle |]. rewrite (Z.abs_mul radix), (Z.abs_eq radix) by lia.
    apply (Z.mul_le_mono_nonneg_l _ _ radix) in second; lia. }
  rewrite wrapped_total_exact; lia.
Qed.

(** * The cut by fused multiply-adds *)

Definition cut_high (x : Z) : R := fl (IZR x + IZR (3 * 2 ^ 102)).
Definition cut_low (x : Z) : R := fl (IZR x + fl (IZR (3 * 2 ^ 102 + 3 * 2 ^ 51) - cut_high x)).

Lemma fl_scaled m e : Z.abs m < 2 ^ 53 -> 0 <= e -> fl (IZR (m * 2 ^ e)) = IZR (m * 2 ^ e).
Proof.
  intros small whole. apply round_generic; [apply valid_rnd_N |]. apply generic_format_FLT.
  exists (Float radix2 m e); [| exact small | simpl; lia].
  unfold F2R. simpl. rewrite mult_IZR, <- (IZR_Zpower radix2) by lia. reflexivity.
Qed.

(** Each result is its offset plus a part, in a binade where the last bit is worth one such part. *)
Theorem cut_exact x : Z.abs x < 2 ^ 102 ->
  exists high low, x = 2 ^ 51 * high + low /\ Z.abs low <= 2 ^ 50 /\ Z.abs high <= 2 ^ 51 /\
    cut_high x = IZR ((3 * 2 ^ 51 + high) * 2 ^ 51) /\ cut_low x = IZR (3 * 2 ^ 51 + low).
Proof.
  intros small. set (y := x + 3 * 2 ^ 102). set (q := ZnearestE (IZR y * bpow radix2 (-51))).
  assert (rounded : cut_high x = IZR (q * 2 ^ 51)).
  { unfold cut_high, fl, round, scaled_mantissa, cexp. rewrite <- plus_IZR. fold y.
    rewrite (mag_unique_pos radix2 (IZR y) 104).
    - rewrite mult_IZR. reflexivity.
    - split; [apply IZR_le | apply IZR_lt]; unfold y; simpl (Z.pow_pos _ _); lia. }
  assert (near : Z.abs (y - q * 2 ^ 51) <= 2 ^ 50).
  { pose proof (Znearest_half (fun n => negb (Z.even n)) (IZR y * bpow radix2 (-51))) as half.
    fold q in half. apply Rabs_le_inv in half. change (bpow radix2 (-51)) with (/ 2251799813685248)%R in half.
    apply le_IZR. rewrite abs_IZR, minus_IZR, mult_IZR. apply Rabs_le.
    change (2 ^ 51) with 2251799813685248. change (2 ^ 50) with 1125899906842624. lra. }
  exists (q - 3 * 2 ^ 51), (y - q * 2 ^ 51). unfold y in *. repeat split; try lia.
  - rewrite rounded. f_equal. lia.
  - unfold cut_low. rewrite rounded, <- minus_IZR.
    replace (_ - q * 2 ^ 51) with ((3 * 2 ^ 51 + 3 - q) * 2 ^ 51) by lia.
    rewrite fl_scaled, <- plus_IZR by lia.
    replace (x + _ * 2 ^ 51) with ((3 * 2 ^ 51 + (x + 3 * 2 ^ 102 - q * 2 ^ 51)) * 2 ^ 0) by lia.
    rewrite fl_scaled by lia. f_equal. lia.
Qed.

(** The bits of each part are that part plus a constant. Summed modulo 2^64, from a start that
    cancels the constants, they give the sum of the products. *)
Theorem cut_sum (products : list Z) (high low : Z -> Z) high_bits low_bits most :
  Forall (fun x => x = 2 ^ 51 * high x + low x /\ Z.abs (low x) <= most /\ Z.abs (high x) <= most) products ->
  let count := Z.of_nat (length products) in
  count * most < 2 ^ 63 ->
  let of_bits part bits := wrapped_total (2 ^ 63) (fun x => bits + part x) (- count * bits) products in
  2 ^ 51 * of_bits high high_bits + of_bits low low_bits = total (fun x => x) products.
Proof.
  intros parts count short of_bits.
  assert (exact : forall part bits, Forall (fun x => Z.abs (part x) <= most) products ->
                  of_bits part bits = total part products).
  { intros part bits small%total_bounded. fold count in small.
    assert (total (fun x => bits + part x) products = count * bits + total part products).
    { unfold count, total. clear. induction products; cbn [fold_right length]; lia. }
    unfold of_bits. rewrite wrapped_total_exact; lia. }
  rewrite !exact; [symmetry; apply total_linear | |]; revert parts; apply Forall_impl; tauto.
Qed.

(** * The Chinese remainder theorem, with its quotient from rounded fractions *)

(** Each plane is a modulus m_i and a residue y_i. *)
Definition moduli_product (planes : list (Z * Z)) : Z := fold_right (fun t M => fst t * M) 1 planes.

Definition joined (M : Z) (planes : list (Z * Z)) : Z := total (fun t => snd t * (M / fst t)) planes.

Definition fractions (planes : list (Z * Z)) : R :=
  fold_right (fun t s => IZR (snd t) / IZR (fst t) + s)%R 0%R planes.

Definition coprime_moduli := ForallOrdPairs (fun s t : Z * Z => rel_prime (fst s) (fst t)).

Lemma moduli_divide planes : Forall (fun t => (fst t | moduli_product planes)) planes.
Proof.
  induction planes as [| t planes rest]; constructor; simpl; [apply Z.divide_factor_l |].
  revert rest. apply Forall_impl. intros s. apply Z.divide_mul_r.
Qed.

Lemma product_divides x planes :
  coprime_moduli planes -> Forall (fun t => (fst t | x)) planes -> (moduli_product planes | x).
Proof.
  induction 1 as [| t planes apart _ rest]; [intros _; apply Z.divide_1_l |].
  intros [first [k ->]%rest]%Forall_cons_iff. simpl. apply Z.mul_divide_mono_r.
  rewrite Z.mul_comm in first. apply Gauss with (1 := first). clear - apart.
  induction apart; simpl; [apply rel_prime_sym, rel_prime_1 | apply rel_prime_mult; assumption].
Qed.

(** Modulo m_i, only term i of the joined sum is left. *)
Lemma joined_residue M planes :
  coprime_moduli planes -> Forall (fun t => 0 < fst t /\ (fst t | M)) planes ->
  Forall (fun t => (fst t | joined M planes - snd t * (M / fst t))) planes.
Proof.
  assert (other : forall m n y, rel_prime m n -> (m | M) -> 0 < n /\ (n | M) -> (m | y * (M / n))).
  { intros m n y apart divides [positive [k ->]]. rewrite Z.div_mul by lia.
    rewrite Z.mul_comm in divides. apply Z.divide_mul_r, Gauss with n; assumption. }
  induction 1 as [| t planes apart _ rest]; [constructor |].
  intros [first others]%Forall_cons_iff. specialize (rest others).
  change (joined M (t :: planes)) with (snd t * (M / fst t) + joined M planes). constructor.
  - rewrite Z.add_simpl_l. clear rest. induction apart as [| s planes once _ more]; [apply Z.divide_0_r |].
    apply Forall_cons_iff in others. apply Z.divide_add_r; [apply other | apply more]; tauto.
  - rewrite Forall_forall in *. intros s listed. rewrite <- Z.add_sub_assoc.
    apply Z.divide_add_r; [| auto]. apply other; [apply rel_prime_sym; auto | apply others, listed | exact first].
Qed.

Theorem crt planes sum (rounded error : R) quotient :
  let M := moduli_product planes in
  coprime_moduli planes ->
  Forall (fun t => 0 < fst t /\ (fst t | snd t * (M / fst t) - sum)) planes ->
  (Rabs (rounded - fractions planes) <= error)%R ->
  (Rabs (IZR sum / IZR M) + error < / 2)%R ->
  (Rabs (IZR quotient - rounded) <= / 2)%R ->
  joined M planes - quotient * M = sum.
Proof.
  intros M apart residues off room nearest.
  assert (positive : 0 < M).
  { assert (each : Forall (fun t => 0 < fst t) planes) by (revert residues; apply Forall_impl; tauto).
    unfold M. clear - each. induction each; simpl; nia. }
  assert (factors : Forall (fun t => 0 < fst t /\ (fst t | M)) planes).
  { apply Forall_and; [revert residues; apply Forall_impl; tauto | apply moduli_divide]. }
  destruct (product_divides (joined M planes - sum) planes apart) as [k multiple].
  { pose proof (joined_residue M planes apart factors) as left_over. rewrite Forall_forall in *.
    intros t listed. destruct (left_over t listed) as [i ?], (residues t listed) as [_ [j ?]].
    exists (i + j). lia. }
  fold M in multiple. apply IZR_lt in positive.
  assert (whole : fractions planes = (IZR (joined M planes) / IZR M)%R).
  { clearbody M. clear - factors positive. induction factors as [| t planes [m%IZR_lt [k ->]] _ rest].
    - simpl. lra.
    - change (joined ?M (t :: planes)) with (snd t * (M / fst t) + joined M planes). simpl.
      rewrite rest, Z.div_mul by (apply lt_IZR in m; lia). rewrite plus_IZR, !mult_IZR in *. field. nra. }
  replace (joined M planes) with (k * M + sum) in * by lia.
  replace (IZR (k * M + sum) / IZR M)%R with (IZR k + IZR sum / IZR M)%R in whole
    by (rewrite plus_IZR, mult_IZR; field; lra).
  assert (quotient - k = 0); [| nia].
  apply one_IZR_lt1. rewrite minus_IZR. apply Rabs_le_inv in off, nearest.
  pose proof (Rabs_le_inv _ _ (Rle_refl (Rabs (IZR sum / IZR M)))). lra.
Qed.
