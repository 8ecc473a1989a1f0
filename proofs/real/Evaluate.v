(** Decides inequalities between the formulas of the other files at given numbers. It unfolds those
    very definitions, and encloses each value between two dyadic numbers. *)

From Coq Require Export List.
From Flocq Require Import Operations.
From Bounds Require Export Dyadic.
Export ListNotations.

(** [Between a b] is the interval from -a to b, so that both ends are rounded upwards. *)
Inductive range := Between (a b : dyadic) | Unknown.

Definition holds (r : range) (x : R) : Prop :=
  match r with Between a b => - F2R a <= x <= F2R b | Unknown => True end.

Definition on (r : range) (next : dyadic -> dyadic -> range) : range :=
  match r with Between a b => next a b | Unknown => Unknown end.

Definition zero : dyadic := Float _ 0 0.
Definition one : dyadic := Float _ 1 0.
Definition point (a : dyadic) : range := Between (Fopp a) a.
Definition outwards (a b : dyadic) : range := Between (cut_up a) (cut_up b).

Lemma zero_value : F2R zero = 0.
Proof. apply F2R_0. Qed.

Lemma one_value : F2R one = 1.
Proof. apply Rmult_1_r. Qed.

#[local] Hint Rewrite (@F2R_opp radix2) (@F2R_plus radix2) (@F2R_mult radix2) greater_value
  rounded_value zero_value one_value : values.

Lemma point_holds a : holds (point a) (F2R a).
Proof. cbn. rewrite F2R_opp. lra. Qed.

Lemma outwards_holds a b x : - F2R a <= x <= F2R b -> holds (outwards a b) x.
Proof. pose proof (cut_up_above a). pose proof (cut_up_above b). cbn. lra. Qed.

Lemma integer_holds m : holds (point (Float _ m 0)) (IZR m).
Proof. rewrite <- (Rmult_1_r (IZR m)). apply (point_holds (Float _ m 0)). Qed.

Lemma count_holds n : holds (point (Float _ (Z.of_nat n) 0)) (INR n).
Proof. rewrite INR_IZR_INZ. apply integer_holds. Qed.

Lemma power_holds e : holds (point (Float _ 1 e)) (bpow radix2 e).
Proof. rewrite <- F2R_bpow. apply point_holds. Qed.

Definition negate (r : range) : range := on r (fun a b => Between b a).

Lemma opp_holds r x : holds r x -> holds (negate r) (- x).
Proof. destruct r; cbn; lra. Qed.

Definition add (r s : range) : range :=
  on r (fun a b => on s (fun c d => outwards (Fplus a c) (Fplus b d))).

Lemma add_holds r s x y : holds r x -> holds s y -> holds (add r s) (x + y).
Proof. destruct r, s; try easy. intros [] []. apply outwards_holds. autorewrite with values. lra. Qed.

Definition multiply (r s : range) : range := on r (fun a b => on s (fun c d =>
  let (ac, bd) := (Fmult a c, Fmult b d) in
  let (ad, bc) := (Fmult a d, Fmult b c) in
  outwards (greater (greater ad bc) (greater (Fopp ac) (Fopp bd)))
    (greater (greater ac bd) (greater (Fopp ad) (Fopp bc))))).

Lemma corners a b c d x y : - a <= x <= b -> - c <= y <= d ->
  x * y <= Rmax (Rmax (a * c) (b * d)) (Rmax (- (a * d)) (- (b * c))).
Proof.
  intros. rewrite !Rmax_Rle. destruct (Rle_or_lt 0 y).
  - destruct (Rle_or_lt 0 b); [left; right | right; right]; nra.
  - destruct (Rle_or_lt 0 a); [left; left | right; left]; nra.
Qed.

Lemma multiply_holds r s x y : holds r x -> holds s y -> holds (multiply r s) (x * y).
Proof.
  destruct r as [a b |], s as [c d |]; try easy. cbn [holds]. intros left right. apply outwards_holds.
  autorewrite with values. pose proof (corners _ _ _ _ _ _ left right).
  pose proof (corners _ _ (F2R d) (F2R c) _ (- y) left ltac:(lra)). lra.
Qed.

Definition invert_positive (r : range) : range := on r (fun a b =>
  let (low, high) := (near_inverse false b, near_inverse true (Fopp a)) in
  if is_le zero a then Unknown
  else if is_le (Fmult low b) one && is_le one (Fmult high (Fopp a)) then Between (Fopp low) high
  else Unknown)%bool.

Ltac compare_all :=
  repeat match goal with |- context [is_le ?a ?b] => destruct (is_le_spec a b); try exact I end;
  cbn [holds andb]; autorewrite with values in *.

Lemma invert_positive_holds r x : holds r x -> holds (invert_positive r) (/ x).
Proof.
  destruct r as [a b |]; [| easy]. intros []. cbn [invert_positive on].
  generalize (near_inverse false b), (near_inverse true (Fopp a)). intros low high. compare_all.
  rewrite <- (Rmult_1_l (/ x)). split; [apply le_quotient | apply quotient_le]; try lra.
  - destruct (Rle_or_lt 0 (F2R low)); nra.
  - assert (0 <= F2R high) by nra. nra.
Qed.

Definition invert (r : range) : range :=
  match invert_positive r with Unknown => negate (invert_positive (negate r)) | found => found end.

Lemma invert_holds r x : holds r x -> holds (invert r) (/ x).
Proof.
  intros inside. pose proof (invert_positive_holds r x inside). unfold invert.
  destruct (invert_positive r); [easy |]. rewrite <- (Ropp_involutive x), Rinv_opp.
  now apply opp_holds, invert_positive_holds, opp_holds.
Qed.

Definition root (r : range) : range := on r (fun a b =>
  let (low, high) := (near_root false (Fopp a), near_root true b) in
  if is_le zero low && is_le (Fmult low low) (Fopp a) && is_le zero high && is_le b (Fmult high high)
  then Between (Fopp low) high else Unknown)%bool.

Lemma root_holds r x : holds r x -> holds (root r) (sqrt x).
Proof.
  destruct r as [a b |]; [| easy]. intros []. cbn [root on].
  generalize (near_root false (Fopp a)), (near_root true b). intros low high. compare_all.
  rewrite Ropp_involutive, <- (sqrt_square (F2R low)), <- (sqrt_square (F2R high)) by easy.
  split; apply sqrt_le_1_alt; lra.
Qed.

Definition maximum (r s : range) : range :=
  on r (fun a b => on s (fun c d => Between (if is_le a c then a else c) (greater b d))).

Lemma maximum_holds r s x y : holds r x -> holds s y -> holds (maximum r s) (Rmax x y).
Proof.
  destruct r, s; try easy. intros [] []. cbn [maximum on].
  compare_all; unfold Rmax; repeat destruct Rle_dec; lra.
Qed.

Lemma abs_holds r x : holds r x ->
  holds (on r (fun a b => maximum (Between a b) (Between b a))) (Rabs x).
Proof.
  destruct r; [| easy]. intros [].
  replace (Rabs x) with (Rmax x (- x)) by (unfold Rmax; destruct Rle_dec; split_Rabs; lra).
  apply maximum_holds; cbn; lra.
Qed.

Lemma fl_holds f r x : holds r x ->
  holds (on r (fun a b => Between (rounded f a) (rounded f b))) (fl f x).
Proof.
  destruct r; [| easy]. intros []. cbn [on holds]. rewrite !rounded_value, <- fl_opp.
  split; now apply fl_le.
Qed.

Definition if_nonzero (r s : range) : range := on r (fun a b =>
  if is_le zero a && is_le zero b then (if is_le a zero && is_le b zero then point zero else Unknown)
  else s)%bool.

Lemma if_nonzero_holds r s x y : holds r x -> holds s y -> holds (if_nonzero r s) (unless_zero x y).
Proof.
  destruct r; [| easy]. intros [] ?. unfold if_nonzero, unless_zero, point, on.
  compare_all; destruct Req_EM_T; easy || lra.
Qed.

Fixpoint fold (join : range -> range -> range) (n : nat) (r : nat -> range) : range :=
  match n with O => point zero | S k => join (fold join k r) (r k) end.

Lemma sum_holds n r x : (forall i, holds (r i) (x i)) -> holds (fold add n r) (sum n x).
Proof. induction n; intros; [apply integer_holds | apply add_holds; auto]. Qed.

Lemma largest_holds n r x : (forall i, holds (r i) (x i)) -> holds (fold maximum n r) (largest n x).
Proof. induction n; intros; [apply integer_holds | apply maximum_holds; auto]. Qed.

Lemma if_holds (b : bool) r s x y : holds r x -> holds s y ->
  holds (if b then r else s) (if b then x else y).
Proof. now destruct b. Qed.

(** The data: each entry is m 2^e, and the rest are 0. *)
Definition entries (l : list dyadic) : vector := fun i => F2R (nth i l zero).
Definition rows (l : list (list dyadic)) : matrix := fun i => entries (nth i l []).
Notation "m *2^ e" := (Float radix2 m%Z e%Z) (at level 40).

(** Finds a range for a formula, by unfolding it until only the operations above remain. *)
Ltac enclose :=
  cbv beta zeta;
  lazymatch goal with |- holds ?r ?formula =>
    lazymatch formula with
    | F2R _ => apply point_holds
    | IZR _ => apply integer_holds
    | INR _ => apply count_holds
    | bpow radix2 _ => apply power_holds
    | - _ => eapply opp_holds; enclose
    | _ + _ => eapply add_holds; enclose
    | _ * _ => eapply multiply_holds; enclose
    | / _ => eapply invert_holds; enclose
    | sqrt _ => eapply root_holds; enclose
    | Rmax _ _ => eapply maximum_holds; enclose
    | Rabs _ => eapply abs_holds; enclose
    | fl _ _ => eapply fl_holds; enclose
    | unless_zero _ _ => eapply if_nonzero_holds; enclose
    | sum _ _ => eapply sum_holds; intro; enclose
    | largest _ _ => eapply largest_holds; intro; enclose
    | if _ then _ else _ => eapply if_holds; enclose
    | _ => let unfolded := eval red in formula in change (holds r unfolded); enclose
    end
  end.

(** The places below n at which x is not seen to lie between low and high. *)
Definition misses (n : nat) (low x high : nat -> range) : list nat :=
  filter (fun i => match low i, x i, high i with
    | Between _ b, Between c d, Between e _ => negb (is_le b (Fopp c) && is_le d (Fopp e))
    | _, _, _ => true
    end) (seq 0 n).

Definition between (n : nat) (low x high : vector) : Prop := each i < n, low i <= x i <= high i.

Theorem no_misses n r s t low x high :
  (forall i, holds (r i) (low i)) -> (forall i, holds (s i) (x i)) ->
  (forall i, holds (t i) (high i)) ->
  misses n r s t = [] -> between n low x high.
Proof.
  intros below middle above none i inside. specialize (below i). specialize (middle i).
  specialize (above i).
  assert (passes : ~ In i (misses n r s t)) by now rewrite none. unfold misses in passes.
  rewrite filter_In, in_seq in passes. destruct (r i) as [a b |], (s i) as [c d |], (t i) as [e ? |];
    try destruct (is_le_spec b (Fopp c)), (is_le_spec d (Fopp e));
      try (exfalso; apply passes; split; [lia | easy]).
  cbn in below, middle, above. autorewrite with values in *. lra.
Qed.

(** Proves [between], or fails with the list of places that miss. *)
Ltac evaluate := eapply no_misses; [intro; enclose .. | vm_compute; reflexivity].
