(** The Cholesky factorisation in IEEE 754 arithmetic itself. The code looks only at the roots of
    the pivots: if those are finite and positive, nothing has overflowed and [factors] holds. *)

From Flocq Require Import BinarySingleNaN.
From Bounds Require Export Overflow Cholesky.

Section Factorisation.
Variables (f : format) (top : R) (n : nat) (B U : nat -> nat -> ieee f).

Let factors_of (i j : nat) : list (ieee f * ieee f) :=
  (B i j, Bone) :: map (fun k => (Bopp (U k i), U k j)) (seq 0 i).

Hypothesis top_large : bpow radix2 (emax f) <= top * top.
Hypothesis computed : each j < n, forall i, (i <= j)%nat -> exists s, runs_to f (factors_of i j) s /\
  U i j = if i =? j then Bsqrt mode_NE s else Bmult mode_NE s (Bdiv mode_NE Bone (U i i)).
Hypothesis accepted : each i < n, finite f (U i i) /\ 0 < B2R (U i i).

Lemma finite_root (s : ieee f) : finite f (Bsqrt mode_NE s) -> finite f s.
Proof. unfold finite. destruct (Bsqrt_correct _ _ _ _ mode_NE s) as (_ & -> & _). now destruct s. Qed.

(** Each entry of a column is a term of that column's pivot. *)
Lemma finite_column : each j < n, forall i, (i <= j)%nat -> finite f (U i j).
Proof.
  intros j inside i upper. destruct (accepted j inside) as [root _].
  destruct (Nat.eq_dec i j) as [-> | above]; [easy |].
  destruct (computed j inside j (le_n j)) as (s & runs & entry). rewrite entry, Nat.eqb_refl in root.
  destruct (finite_result_is_modelled f _ _ runs (finite_root s root)) as [_ all%Forall_inv_tail].
  rewrite Forall_map, Forall_forall in all. apply (all i), in_seq. lia.
Qed.

Theorem accepted_is_modelled :
  factors f top n (fun i j => B2R (B i j)) (fun i j => if j <? i then 0 else B2R (U i j)).
Proof.
  intros i in_rows j in_columns. rewrite Nat.ltb_irrefl.
  destruct (Nat.ltb_spec j i) as [| upper]; [easy |].
  pose proof (finite_column j in_columns i upper) as result.
  destruct (accepted i in_rows) as [_ positive].
  destruct (computed j in_columns i upper) as (s & runs & entry). rewrite entry in result.
  set (q := Bdiv mode_NE Bone (U i i)) in *.
  assert (finite f s /\ (i <> j -> finite f q)) as [sum_finite reciprocal].
  { destruct (Nat.eqb_spec i j); [split; [now apply finite_root | easy] | now destruct s, q]. }
  exists (B2R s). split.
  - destruct (finite_result_is_modelled f _ _ runs sum_finite) as [summed _].
    eapply Reordered; [apply Permutation_refl' | exact summed].
    unfold products, factors_of, terms. cbn [map fst snd]. rewrite Bone_correct, Rmult_1_r, map_map.
    f_equal. apply map_ext_in. intros k ?%in_seq. cbn [fst snd].
    rewrite B2R_Bopp, !(proj2 (Nat.ltb_ge _ k)) by lia. ring.
  - destruct (Nat.eqb_spec i j) as [<- | other].
    + assert (root : B2R (U i i) = fl f (sqrt (B2R s))) by (rewrite entry; apply Bsqrt_correct).
      repeat split; [| pose proof (abs_B2R_lt_emax _ _ s); abs_lra | easy].
      apply Rnot_le_lt. intros ?. rewrite root, sqrt_neg_0, fl_0 in positive; lra.
    + specialize (reciprocal other).
      rewrite entry, (proj1 (product_rounds f s q sum_finite reciprocal) result). do 2 f_equal.
      pose proof (Bdiv_correct _ _ _ _ mode_NE Bone (U i i) (Rgt_not_eq _ _ positive)) as correct.
      rewrite Bone_correct, is_finite_Bone in correct. now apply (rounds_by_cases f _ _ _ _ correct).
Qed.

End Factorisation.
