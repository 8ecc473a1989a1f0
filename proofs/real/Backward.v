(** The mixed backward form of the bounds of Products.v: a computed result is the exact one for
    slightly different data, but for what underflow loses. *)

From Bounds Require Export Products.

(** Each entry of x' is that of x, but for the relative error of so many roundings. *)
Definition perturbs (f : format) (count : R) (x x' : vector) : Prop :=
  forall j, within (x' j) (x j) (gamma f count * Rabs (x j)).

(** A forward error can be shared among the terms in proportion to their magnitudes. *)
Lemma share_error n (x y : vector) v g lost : 0 <= g -> 0 <= lost ->
  within (dot n x y) v (g * magnitudes n x y + lost) ->
  exists (x' : vector) rest, (forall j, within (x' j) (x j) (g * Rabs (x j))) /\
    Rabs rest <= lost /\ v = dot n x' y + rest.
Proof.
  unfold within. set (bound := g * _ + lost). intros ? ? near.
  assert (exists share, Rabs share <= 1 /\ v = dot n x y + share * bound) as (share & part & ->).
  { destruct (Rle_or_lt bound 0); [exists 0; abs_lra |]. exists ((v - dot n x y) / bound).
    split; [| field; lra]. apply Rabs_le. split; [apply le_quotient | apply quotient_le]; abs_lra. }
  assert (scaled : forall z, 0 <= z -> Rabs (share * z) <= z).
  { intros. rewrite <- (Rmult_1_l z) at 2. apply abs_product_le; [easy | rewrite Rabs_pos_eq; lra]. }
  exists (fun j => x j + share * (g * Rabs (x j)) * if Rcase_abs (y j) then -1 else 1), (share * lost).
  repeat split; [| now apply scaled |].
  - intros j. specialize (scaled (g * Rabs (x j)) ltac:(auto using Rmult_le_pos, Rabs_pos)).
    set (change := g * Rabs (x j)) in *. clearbody change. clear - scaled.
    destruct Rcase_abs; abs_lra.
  - unfold bound, magnitudes, dot. rewrite Rmult_plus_distr_l, <- Rplus_assoc. f_equal.
    merge_sums. apply sum_ext. intros j _. rewrite Rabs_mult. unfold Rabs at 2.
    destruct Rcase_abs; ring.
Qed.

Lemma choose_each {T} (any : T) n (P : nat -> T -> Prop) :
  (each i < n, exists t, P i t) -> exists chosen, each i < n, P i (chosen i).
Proof.
  induction n as [| n IH]; intros all; [now exists (fun _ => any) |].
  destruct IH as [chosen good]; [auto |]. destruct (all n) as [last]; [auto |].
  exists (fun i => if i =? n then last else chosen i). intros i ?.
  destruct (Nat.eqb_spec i n) as [-> |]; [easy | apply good; lia].
Qed.

Section Format.
Variable f : format.

Theorem sum_backward n x v : INR (S n) * u f < 1 -> (each j < S n, float f (x j)) ->
  sums_to f (terms (S n) x) v ->
  exists x' : vector, perturbs f (INR n) x x' /\ v = sum (S n) x'.
Proof.
  intros short floats summed.
  assert (ones : forall z, dot (S n) z (fun _ => 1) = sum (S n) z)
    by (intro; apply sum_ext; intros; ring).
  destruct (share_error (S n) x (fun _ => 1) v (gamma f (INR n)) 0) as (x' & rest & near & none & ->).
  - apply (gamma_le f _ (INR (S n))); [| easy]. pose proof (pos_INR n). rewrite S_INR. lra.
  - lra.
  - rewrite ones. eapply within_weaken.
    + apply (sum_enclosed f _ x x (fun _ => 0)); auto using within_0.
    + unfold sum_error, magnitudes. rewrite sum_const, S_INR.
      replace (INR n + 1 - 1) with (INR n) by ring.
      rewrite (sum_ext _ (fun j => Rabs (x j * 1)) (fun j => Rabs (x j))); [lra |].
      intros. now rewrite Rmult_1_r.
  - exists x'. split; [easy |]. rewrite ones. abs_lra.
Qed.

(** The count may be n, or only that of the products that are not zero, as for a sparse row. *)
Theorem dot_backward n count x y v : nonzeros n x y <= count -> count * u f < 1 ->
  dot_gives f n x y v ->
  exists (x' : vector) rest, perturbs f count x x' /\
    Rabs rest <= underflow_error f count /\ v = dot n x' y + rest.
Proof.
  intros enough short summed. pose proof (nonzeros_range n x y). pose proof (magnitudes_nonneg n x y).
  apply share_error.
  - apply (gamma_le f count count); lra.
  - pose proof (dot_error_le f count count 0 0). unfold dot_error in *. lra.
  - apply nonzero_terms_enclosed in summed; rewrite count_terms in *;
      [| now apply (fewer_terms f _ count)].
    rewrite total_terms, size_terms in summed. apply (within_weaken _ _ _ _ summed).
    fold (magnitudes n x y). apply (dot_error_le f _ count _ (magnitudes n x y)); lra.
Qed.

(** A x, dense or sparse, and so each column of a matrix product. *)
Theorem product_backward m n count (A : matrix) (x v : vector) :
  (each i < m, nonzeros n (A i) x <= count) -> count * u f < 1 ->
  (each i < m, dot_gives f n (A i) x (v i)) ->
  exists (A' : matrix) (rest : vector), each i < m,
    perturbs f count (A i) (A' i) /\
    Rabs (rest i) <= underflow_error f count /\ v i = dot n (A' i) x + rest i.
Proof.
  intros enough short summed.
  destruct (choose_each x m _ (fun i inside =>
    dot_backward n count _ _ _ (enough i inside) short (summed i inside))) as [A' rows].
  exists A'. exact (choose_each 0 m _ rows).
Qed.

End Format.
