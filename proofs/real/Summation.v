(** Sums of products in any order, plain or fused, and their errors. *)

From Coq Require Export List Permutation.
From Bounds Require Export Rounding.
Export ListNotations.

(** Some order of summation turns these exact terms into this result. A term is a product, which is
    rounded alone or fused with a sum. An entry that is a float passes [Single] unchanged. *)
Inductive sums_to (f : format) : list R -> R -> Prop :=
| Empty : sums_to f [] 0
| Single t : sums_to f [t] (fl f t)
| Added l r a b : sums_to f l a -> sums_to f r b -> sums_to f (l ++ r) (fl f (a + b))
| Fused t l a : sums_to f l a -> sums_to f (t :: l) (fl f (t + a))
| Reordered l r a : Permutation l r -> sums_to f l a -> sums_to f r a.

(** * Lists of terms *)

Fixpoint total (l : list R) : R := match l with [] => 0 | t :: r => t + total r end.
Definition size (l : list R) : R := total (map Rabs l).
Definition terms (n : nat) (t : vector) : list R := map t (seq 0 n).
Definition without_zeros : list R -> list R := filter (fun t => if Req_EM_T t 0 then false else true).

Lemma total_app l r : total (l ++ r) = total l + total r.
Proof. induction l; cbn; lra. Qed.

Lemma total_permuted l r : Permutation l r -> total l = total r.
Proof. induction 1; cbn; lra. Qed.

Lemma size_app l r : size (l ++ r) = size l + size r.
Proof. unfold size. now rewrite map_app, total_app. Qed.

Lemma size_cons t l : size (t :: l) = Rabs t + size l.
Proof. reflexivity. Qed.

Lemma size_permuted l r : Permutation l r -> size l = size r.
Proof. intros. now apply total_permuted, Permutation_map. Qed.

Lemma total_le_size l : Rabs (total l) <= size l.
Proof. induction l; [cbn | rewrite size_cons; cbn [total]]; abs_lra. Qed.

Lemma size_nonneg l : 0 <= size l.
Proof. pose proof (total_le_size l). abs_lra. Qed.

Lemma total_terms n t : total (terms n t) = sum n t.
Proof. unfold terms. induction n; [easy |]. rewrite seq_S, map_app, total_app, IHn. cbn. lra. Qed.

Lemma size_terms n t : size (terms n t) = sum n (fun j => Rabs (t j)).
Proof. unfold size, terms. rewrite map_map. apply total_terms. Qed.

Lemma length_terms n t : length (terms n t) = n.
Proof. unfold terms. now rewrite map_length, seq_length. Qed.

Lemma all_terms (P : R -> Prop) n t : (each j < n, P (t j)) -> Forall P (terms n t).
Proof. intros all. apply Forall_map, Forall_forall. intros j ?%in_seq. apply all. lia. Qed.

Lemma without_zeros_keeps l :
  total (without_zeros l) = total l /\ size (without_zeros l) = size l /\
  INR (length (without_zeros l)) = total (map (fun t => unless_zero t 1) l).
Proof.
  unfold size, unless_zero, without_zeros. induction l as [| t l]; [easy |]. cbn [filter map total].
  destruct (Req_EM_T t 0) as [-> |]; cbn [map total length]; rewrite ?S_INR, ?Rabs_R0; lra.
Qed.

Section Format.
Variable f : format.
Notation growth := (growth f).

(** * What any order preserves *)

Lemma sums_to_float l v : sums_to f l v -> float f v.
Proof. induction 1; auto using fl_float, float_0. Qed.

Lemma sums_to_nil v : sums_to f [] v -> v = 0.
Proof.
  remember [] as l eqn:empty. induction 1; try easy.
  - apply app_eq_nil in empty as []. now rewrite IHsums_to1, IHsums_to2, Rplus_0_r, fl_0.
  - subst. now apply IHsums_to, Permutation_nil.
Qed.

Lemma sums_to_nonneg l v : sums_to f l v -> Forall (Rle 0) l -> 0 <= v.
Proof.
  induction 1 as [| | | | l r a same]; rewrite ?Forall_app, ?Forall_cons_iff, <- ?same;
    intuition auto using fl_nonneg, Rplus_le_le_0_compat, Rle_refl.
Qed.

(** So C - A B may be computed by summing A B first. *)
Lemma sums_to_opp l v : sums_to f l v -> sums_to f (map Ropp l) (- v).
Proof.
  induction 1; rewrite <- ?fl_opp, ?Ropp_plus_distr, ?map_app, ?Ropp_0; cbn;
    eauto using sums_to, Permutation_map.
Qed.

(** So a sparse row, which skips its zeros, has the same results as a dense one. *)
Theorem zeros_change_nothing l v : sums_to f l v <-> sums_to f (without_zeros l) v.
Proof.
  assert (skip : forall l a, sums_to f l a -> fl f (0 + a) = a).
  { intros. rewrite Rplus_0_l. eapply fl_exact, sums_to_float. eassumption. }
  unfold without_zeros. split.
  - induction 1 as [| t | | t l a | l r a same]; rewrite ?filter_app; cbn [filter].
    + constructor.
    + destruct (Req_EM_T t 0) as [-> |]; rewrite ?fl_0; constructor.
    + now constructor.
    + destruct (Req_EM_T t 0) as [-> |]; [now rewrite (skip l) | now constructor].
    + eapply Reordered; [| eassumption]. clear - same.
      induction same; cbn; repeat destruct Req_EM_T; eauto using Permutation.
  - change l with ([] ++ l) at 2. change (filter ?p l) with ([] ++ filter p l).
    generalize (@nil R). induction l as [| t l IH]; [easy |]. intros done. cbn [filter].
    intros summed. apply (Reordered f ((t :: done) ++ l)); [apply Permutation_middle |]. apply IH.
    destruct (Req_EM_T t 0) as [-> |].
    + rewrite <- (skip _ _ summed). now apply Fused.
    + eapply Reordered; [symmetry; apply Permutation_middle | easy].
Qed.

(** Induction in which an empty sum takes no part, since adding it rounds nothing. *)
Lemma sums_to_induction (P : list R -> R -> Prop) :
  P [] 0 -> (forall t, P [t] (fl f t)) ->
  (forall l r a b, (0 < length l)%nat -> (0 < length r)%nat -> sums_to f l a -> sums_to f r b ->
    P l a -> P r b -> P (l ++ r) (fl f (a + b))) ->
  (forall t l a, (0 < length l)%nat -> sums_to f l a -> P l a -> P (t :: l) (fl f (t + a))) ->
  (forall l r a, Permutation l r -> P l a -> P r a) ->
  forall l v, sums_to f l v -> P l v.
Proof.
  intros empty single added fused reordered.
  induction 1 as [| | l r a b left ? right | t l a rest |]; eauto.
  - destruct l; [| destruct r; [| apply added; cbn; auto with arith]].
    + rewrite (sums_to_nil _ left), Rplus_0_l, fl_exact; eauto using sums_to_float.
    + rewrite (sums_to_nil _ right), Rplus_0_r, app_nil_r, fl_exact; eauto using sums_to_float.
  - destruct l; [| apply fused; cbn; auto with arith]. now rewrite (sums_to_nil _ rest), Rplus_0_r.
Qed.

(** * The error against the magnitudes of the terms *)

(** The magnitudes, and one loss to underflow for each term. *)
Definition mass (loss : R) (l : list R) : R := size l + INR (length l) * loss.

Lemma mass_app loss l r : mass loss (l ++ r) = mass loss l + mass loss r.
Proof. unfold mass. rewrite size_app, app_length, plus_INR. ring. Qed.

Lemma mass_cons loss t l : mass loss (t :: l) = Rabs t + loss + mass loss l.
Proof. unfold mass. cbn [length]. rewrite size_cons, S_INR. ring. Qed.

Lemma mass_nonneg loss l : 0 <= loss -> 0 <= mass loss l.
Proof. intros. apply Rplus_le_le_0_compat; auto using size_nonneg, Rmult_le_pos, pos_INR. Qed.

Lemma grown j k x : (j <= k)%nat -> 0 <= x -> x <= growth j * x <= growth k * x.
Proof. intros fewer. pose proof (growth_le f j k fewer). nra. Qed.

Lemma growth_S k : growth (S k) = (1 + u f) * growth k.
Proof. reflexivity. Qed.

Lemma growth_plus j k : growth (j + k) = growth j * growth k.
Proof. apply pow_add. Qed.

(** A term passes [first] roundings alone, and then at most one for each other term. *)
Lemma forward_error first loss l v : 0 <= loss -> sums_to f l v ->
  Forall (fun t => Rabs (fl f t - t) + Rabs t <= growth first * (Rabs t + loss) /\
                   forall a, float f a -> close f loss (t + a) (fl f (t + a))) l ->
  Rabs (v - total l) + size l <= growth (length l - 1 + first) * mass loss l.
Proof.
  intros nonneg. pose proof (u_range f) as unit.
  assert (once_more : forall x v T S M, 0 <= S -> Rabs T <= S ->
    forall lost, 0 <= lost -> close f lost x v -> Rabs (x - T) + S + lost <= M ->
    Rabs (v - T) + S <= (1 + u f) * M).
  { intros x w T S M ? ? lost ? [near _] ?. assert (Rabs x <= M) by abs_lra.
    assert (u f * Rabs x <= u f * M) by (apply Rmult_le_compat_l; lra). abs_lra. }
  revert l v. refine (sums_to_induction _ _ _ _ _ _).
  - intros _. unfold mass. cbn. abs_lra.
  - intros t [[alone _] _]%Forall_cons_iff. unfold mass, size.
    cbn [length map total Nat.sub Nat.add INR].
    now rewrite !Rplus_0_r, Rmult_1_l.
  - intros l r a b ? ? left right IHl IHr [in_l%IHl in_r%IHr]%Forall_app.
    set (k := (length l + length r - 2 + first)%nat).
    replace (length (l ++ r) - 1 + first)%nat with (S k) by (rewrite app_length; lia).
    rewrite growth_S, Rmult_assoc.
    apply (once_more (a + b)) with (lost := 0);
      eauto using size_nonneg, total_le_size, Rle_refl, sum_close, sums_to_float.
    pose proof (grown (length l - 1 + first) k _ ltac:(lia) (mass_nonneg loss l nonneg)).
    pose proof (grown (length r - 1 + first) k _ ltac:(lia) (mass_nonneg loss r nonneg)).
    rewrite total_app, size_app, mass_app. clear IHl IHr once_more. abs_lra.
  - intros t l a ? rest IH [[_ fused] in_l%IH]%Forall_cons_iff.
    set (k := (length l - 1 + first)%nat) in *.
    replace (length (t :: l) - 1 + first)%nat with (S k) by (cbn [length]; lia).
    rewrite growth_S, Rmult_assoc.
    apply (once_more (t + a)) with (lost := loss);
      eauto using size_nonneg, total_le_size, sums_to_float.
    pose proof (grown k k (Rabs t + loss) (le_n k) ltac:(abs_lra)).
    rewrite size_cons, mass_cons. cbn [total]. replace (t + a - _) with (a - total l) by ring. lra.
  - intros l r a same. unfold mass.
    now rewrite <- (total_permuted _ _ same), <- (size_permuted _ _ same), <- same.
Qed.

Lemma products_error l v : sums_to f l v ->
  Rabs (v - total l) + size l <= growth (length l) * mass (eta f) l.
Proof.
  intros summed. pose proof (eta_positive f). pose proof (u_range f).
  destruct l as [| t l]; [rewrite (sums_to_nil _ summed); unfold mass; cbn; abs_lra |].
  replace (length (t :: l)) with (length (t :: l) - 1 + 1)%nat by (cbn; lia).
  apply forward_error; [lra | easy |]. apply Forall_forall. intros x _.
  split; [| intros; apply fl_close]. destruct (fl_close f x) as [near _]. cbn. nra.
Qed.

Lemma entries_error l v : sums_to f l v -> Forall (float f) l ->
  Rabs (v - total l) + size l <= growth (length l - 1) * size l.
Proof.
  intros summed floats. rewrite <- (Nat.add_0_r (length l - 1)).
  replace (size l) with (mass 0 l) at 2 by (unfold mass; ring).
  apply forward_error; [lra | easy |]. revert floats. apply Forall_impl. intros t is_float.
  split; [rewrite fl_exact by easy; cbn; abs_lra | intros; now apply sum_close].
Qed.

(** * The exact sum of terms that are not negative, against the computed one *)

Lemma total_le_computed loss l v : 0 <= loss -> sums_to f l v -> Forall (Rle 0) l ->
  Forall (fun t => forall a, float f a -> 0 <= a -> close f loss (t + a) (fl f (t + a))) l ->
  total l <= growth (length l) * (v + INR (length l) * loss).
Proof.
  intros nonneg. pose proof (u_range f) as unit.
  assert (once_more : forall k x lost rest, 0 <= x -> 0 <= rest -> close f lost x (fl f x) ->
    0 <= lost -> growth k * (x + rest) <= growth (S k) * (fl f x + (rest + lost))).
  { intros k x lost rest positive%(fl_nonneg f) ? [_ near] ?.
    rewrite (Rabs_pos_eq _ positive) in near. rewrite growth_S, (Rmult_comm (1 + u f)), Rmult_assoc.
    apply Rmult_le_compat_l; [pose proof (growth_le f k k (le_n k)); lra |].
    assert (0 <= u f * (rest + lost)) by (apply Rmult_le_pos; lra). abs_lra. }
  assert (losses : forall k, 0 <= INR k * loss) by auto using Rmult_le_pos, pos_INR.
  revert l v. refine (sums_to_induction _ _ _ _ _ _).
  - cbn. lra.
  - intros t [positive _]%Forall_cons_iff [near _]%Forall_cons_iff.
    specialize (near 0 (float_0 f) (Rle_refl 0)). rewrite Rplus_0_r in near.
    pose proof (once_more 0%nat t loss 0 positive (Rle_refl 0) near nonneg). cbn in *. lra.
  - intros l r a b ? ? left right IHl IHr [pos_l pos_r]%Forall_app
      [in_l%(IHl pos_l) in_r%(IHr pos_r)]%Forall_app.
    pose proof (sums_to_nonneg _ _ left pos_l). pose proof (sums_to_nonneg _ _ right pos_r).
    pose proof (losses (length l)). pose proof (losses (length r)).
    set (k := (length l + length r - 1)%nat). rewrite app_length, plus_INR, total_app.
    replace (length l + length r)%nat with (S k) by lia.
    pose proof (grown (length l) k (a + INR (length l) * loss) ltac:(lia) ltac:(lra)).
    pose proof (grown (length r) k (b + INR (length r) * loss) ltac:(lia) ltac:(lra)).
    pose proof (once_more k (a + b) 0 ((INR (length l) + INR (length r)) * loss) ltac:(lra) ltac:(lra)
      (sum_close f a b (sums_to_float _ _ left) (sums_to_float _ _ right)) (Rle_refl 0)). lra.
  - intros t l a _ rest IH [positive pos_l]%Forall_cons_iff [near in_l%(IH pos_l)]%Forall_cons_iff.
    pose proof (sums_to_nonneg _ _ rest pos_l) as sum_positive. cbn [length total]. rewrite S_INR.
    pose proof (grown (length l) _ t (le_n _) positive).
    pose proof (once_more (length l) (t + a) loss _ ltac:(lra) (losses (length l))
      (near a (sums_to_float _ _ rest) sum_positive) nonneg). lra.
  - intros l r a same. now rewrite <- (total_permuted _ _ same), <- same.
Qed.

(** * The error against the result, in place of one term

    Where one term c is a float, its magnitude can be left out of the bound, for that of the result.
    This is what keeps the matrix itself out of the error of its Cholesky factorisation. *)

Definition anchored (c : R) (l : list R) (v : R) : Prop :=
  Rabs (v - total l) + Rabs v + (size l - Rabs c) <=
  growth (length l - 1) * (Rabs v + (mass (eta f) l - Rabs c - eta f)).

Lemma anchored_permuted c l r v : Permutation l r -> anchored c l v -> anchored c r v.
Proof.
  intros same. unfold anchored, mass.
  now rewrite (total_permuted _ _ same), (size_permuted _ _ same), same.
Qed.

Lemma anchored_alone c : anchored c [c] c.
Proof. unfold anchored, mass. cbn. abs_lra. Qed.

Lemma anchored_join c l r a b v lost : In c l -> (0 < length r)%nat -> anchored c l a ->
  close f lost (a + b) v ->
  Rabs (b - total r) + size r + lost <= growth (length r) * mass (eta f) r ->
  anchored c (l ++ r) v.
Proof.
  intros member nonempty before [_ near] others. pose proof (Rlt_le _ _ (eta_positive f)) as loss.
  assert ((0 < length l)%nat /\ 0 <= mass (eta f) l - Rabs c - eta f) as [? rest].
  { apply in_split in member as (l1 & l2 & ->). rewrite mass_app, mass_cons, app_length.
    pose proof (mass_nonneg _ l1 loss). pose proof (mass_nonneg _ l2 loss). split; [cbn; lia | lra]. }
  unfold anchored in *. rewrite total_app, size_app, mass_app, app_length.
  replace (length l + length r - 1)%nat with (length l - 1 + length r)%nat by lia.
  rewrite growth_plus. destruct (growth_le f _ _ (le_n (length l - 1))) as [large _].
  set (g := growth (length l - 1)) in *. set (W := mass (eta f) l - Rabs c - eta f) in *.
  set (Z := (1 + u f) * Rabs v + Rabs (b - total r) + size r + lost).
  assert (Rabs a <= Z) by
    (pose proof (total_le_size r) as bounded; clear - near bounded; unfold Z; abs_lra).
  assert ((g - 1) * Rabs a <= (g - 1) * Z) by (apply Rmult_le_compat_l; lra).
  assert (g * (Z + W) <= g * (growth (length r) * (Rabs v + W + mass (eta f) r))).
  { apply Rmult_le_compat_l; [lra |]. pose proof (grown 1 _ _ nonempty (Rabs_pos v)) as once.
    pose proof (grown 1 _ _ nonempty rest). change (growth 1) with ((1 + u f) * 1) in *.
    unfold Z. lra. }
  assert (Rabs (v - (total l + total r)) <=
    Rabs (v - (a + b)) + Rabs (a - total l) + Rabs (b - total r)) by (clear; abs_lra).
  unfold Z, W in *. lra.
Qed.

Lemma anchored_error c l v : float f c -> sums_to f l v -> In c l -> anchored c l v.
Proof.
  intros is_float.
  assert (added : forall l r a b, In c l -> (0 < length r)%nat -> float f a -> anchored c l a ->
    sums_to f r b -> anchored c (l ++ r) (fl f (a + b))).
  { intros. apply (anchored_join c _ _ a b _ 0); eauto using sum_close, sums_to_float.
    rewrite Rplus_0_r. now apply products_error. }
  revert l v. refine (sums_to_induction _ _ _ _ _ _).
  - easy.
  - intros t [-> | []]. rewrite fl_exact by easy. apply anchored_alone.
  - intros l r a b ? ? ? ? ? ? [|]%in_app_or; [eauto using sums_to_float |].
    rewrite Rplus_comm. apply (anchored_permuted c (r ++ l)); [apply Permutation_app_comm |].
    eauto using sums_to_float.
  - intros t l a ? ? ? [-> | member]; [apply (added [c]); cbn; auto using anchored_alone |].
    rewrite Rplus_comm. apply (anchored_permuted c (l ++ [t])); [apply Permutation_app_comm |].
    apply (anchored_join c _ _ a t _ (eta f)); auto using fl_close.
    destruct (grown 1 1 _ (le_n 1) (mass_nonneg _ [t] (Rlt_le _ _ (eta_positive f)))) as [once _].
    eapply Rle_trans; [| exact once].
    unfold mass. cbn. clear. abs_lra.
  - intros l r a same IH member. apply (anchored_permuted c l _ _ same), IH. now rewrite same.
Qed.

End Format.
