(** The three ways in which a list can stand for a vector, and the rules that carry each through
    the primitives. They follow Arnold, Hölzl, Köksal, Bodík and Sagiv, "Specifying and Verifying
    Sparse Matrix Codes" (ICFP 2010), but each asks only for what its use can observe. *)

From Coq Require Import Permutation.
From LL Require Export Lists.

(** * Indexed lists: element i stands at position i *)

Definition ilist {T} n (P : nat -> T -> Prop) (l : list T) :=
  exists f, l = table n f /\ every n (fun i => P i (f i)).

Lemma ilist_table {T} n (P : nat -> T -> Prop) k f :
  k = n -> every n (fun i => P i (f i)) -> ilist n P (table k f).
Proof. intros ->. now exists f. Qed.

(** * Association lists: element i stands beside the key i, or is left out

    [P] holds of each value with this key, and of [absent] if there is none. Keys may repeat. *)

Definition alist {T} key (P : T -> Prop) (absent : T) (l : list (nat * T)) :=
  Forall (fun p => fst p = key -> P (snd p)) l /\ (Forall (fun p => fst p <> key) l -> P absent).

Lemma alist_lookup {T} key (P : T -> Prop) absent l :
  alist key P absent l -> P (lookup absent key l).
Proof.
  intros [present missing]. unfold lookup, values_at.
  induction present as [| p l first _ IH]; cbn; [auto |].
  destruct (Nat.eqb_spec (fst p) key); cbn; auto.
Qed.

(** Both halves of [alist] speak of all elements, so these rules go both ways. *)

Lemma Forall_filter {T} (P : T -> Prop) (p : T -> bool) l :
  Forall P (filter p l) <-> Forall (fun a => if p a then P a else True) l.
Proof.
  induction l as [| a l IH]; cbn; [split; constructor |].
  rewrite Forall_cons_iff. destruct (p a); rewrite ?Forall_cons_iff; tauto.
Qed.

Lemma Forall_those (P : nat -> Prop) n p :
  Forall P (those n p) <-> every n (fun i => if p i then P i else True).
Proof. unfold those, range. now rewrite Forall_filter, Forall_table. Qed.

Lemma Forall_reversed {T} (P : T -> Prop) l : Forall P (rev l) <-> Forall P l.
Proof. split; apply Permutation_Forall; [symmetry |]; apply Permutation_rev. Qed.

Lemma Forall_sort {T} (P : nat * T -> Prop) l : Forall P (sort l) <-> Forall P l.
Proof. split; apply Permutation_Forall; [| symmetry]; apply sort_permutes. Qed.

Lemma Forall_gather {T} (P : nat * list T -> Prop) l :
  Forall P (gather l) <-> Forall (fun p => P (fst p, values_at (fst p) l)) l.
Proof.
  unfold gather. rewrite <- (Forall_map fst (fun key => P (key, values_at key l))).
  rewrite Forall_map, !Forall_forall. now setoid_rewrite nodup_In.
Qed.

Lemma Forall_groups {T} (P : nat * list T -> Prop) l :
  (forall key, P (key, values_at key l)) -> Forall P (gather l).
Proof. intros all. apply Forall_gather, Forall_forall. auto. Qed.

(** What a test that fails says of a list. *)

Lemma disj_false l : disj l = false -> Forall (fun b => b = false) l.
Proof. induction l as [| [|] l IH]; cbn; auto; discriminate. Qed.

Lemma length_zero {T} (l : list T) : length l = 0 -> Forall (fun _ => False) l.
Proof. now destruct l. Qed.

Lemma list_sum_zero l : list_sum l = 0 -> Forall (fun k => k = 0) l.
Proof. induction l as [| k l IH]; [auto |]. intros [? ?]%Nat.eq_add_0. auto. Qed.

Section Ring.
Context {R : Arithmetic} {laws : CommutativeRing R}.
Add Ring scalars : ring_laws.

(** * Value lists: the terms of a sum, in any order, with or without its zeros

    [term] gives the term that an element stands for. *)

Definition vlist {T} (term : T -> scalar) (l : list T) (total : scalar) := sum (map term l) = total.

Definition sigma n (f : nat -> scalar) := sum (table n f).

Lemma sum_cons a l : sum (a :: l) = add a (sum l).
Proof. reflexivity. Qed.

Lemma sum_app l k : sum (l ++ k) = add (sum l) (sum k).
Proof. induction l as [| a l IH]; cbn [app]; [cbn; ring | rewrite !sum_cons, IH; ring]. Qed.

Lemma vlist_sum l total : vlist (fun a => a) l total -> sum l = total.
Proof. unfold vlist. now rewrite map_id. Qed.

Lemma vlist_table {T} (term : T -> scalar) n f : vlist term (table n f) (sigma n (fun i => term (f i))).
Proof. unfold vlist. now rewrite map_table. Qed.

Lemma vlist_map {T U} term (f : T -> U) l total :
  vlist (fun a => term (f a)) l total -> vlist term (map f l) total.
Proof. unfold vlist. now rewrite map_map. Qed.

Lemma vlist_filter {T} term (p : T -> bool) l total :
  vlist (fun a => if p a then term a else zero) l total -> vlist term (filter p l) total.
Proof.
  intros <-. unfold vlist. induction l as [| a l IH]; cbn [filter map]; [trivial |].
  destruct (p a); cbn [map]; rewrite !sum_cons, IH; ring.
Qed.

Lemma vlist_those term n p : vlist term (those n p) (sigma n (fun i => if p i then term i else zero)).
Proof. apply vlist_filter, (vlist_table _ n (fun i => i)). Qed.

Lemma vlist_app {T} (term : T -> scalar) l k first second :
  vlist term l first -> vlist term k second -> vlist term (l ++ k) (add first second).
Proof. intros <- <-. unfold vlist. now rewrite map_app, sum_app. Qed.

Lemma vlist_concat {T} (term : T -> scalar) ls total :
  vlist (fun l => sum (map term l)) ls total -> vlist term (concat ls) total.
Proof.
  intros <-. unfold vlist. induction ls as [| l ls IH]; cbn [concat map]; [trivial |].
  now rewrite map_app, sum_app, IH.
Qed.

Lemma vlist_permute {T} (term : T -> scalar) l k total :
  Permutation l k -> vlist term k total -> vlist term l total.
Proof.
  intros same <-. unfold vlist.
  induction same; cbn [map]; rewrite ?sum_cons; [trivial | congruence | ring | congruence].
Qed.

Lemma vlist_rev {T} (term : T -> scalar) l total : vlist term l total -> vlist term (rev l) total.
Proof. apply vlist_permute. symmetry. apply Permutation_rev. Qed.

Lemma vlist_sort {T} (term : nat * T -> scalar) l total :
  vlist term l total -> vlist term (sort l) total.
Proof. apply vlist_permute, sort_permutes. Qed.

(** * Sums over a range *)

Lemma sigma_ext n k f g : n = k -> every k (fun i => f i = g i) -> sigma n f = sigma k g.
Proof. intros -> same. unfold sigma. now rewrite (table_ext _ _ _ same). Qed.

Lemma sigma_split n k f : sigma (n + k) f = add (sigma n f) (sigma k (fun i => f (n + i))).
Proof. unfold sigma. now rewrite table_split, sum_app. Qed.

Lemma sigma_first n f : sigma (S n) f = add (f 0) (sigma n (fun i => f (S i))).
Proof. unfold sigma. now rewrite table_first. Qed.

Lemma sigma_zero n f : every n (fun i => f i = zero) -> sigma n f = zero.
Proof.
  revert f. induction n as [| n IH]; intros f vanish; [trivial |].
  rewrite sigma_first, vanish, IH; [ring | intros i inside; apply vanish |]; lia.
Qed.

Lemma sigma_padding total n f : every n (fun i => f i = zero) -> add total (sigma n f) = total.
Proof. intros ->%sigma_zero. ring. Qed.

Lemma sigma_add n f g : add (sigma n f) (sigma n g) = sigma n (fun i => add (f i) (g i)).
Proof.
  revert f g. induction n as [| n IH]; intros f g; [cbn; ring |]. rewrite !sigma_first, <- IH. ring.
Qed.

(** A list may be read by index, and past its end if that adds nothing. *)
Lemma sigma_index {T} (term : T -> scalar) blank l n :
  length l <= n -> term blank = zero -> sigma n (fun i => term (index blank l i)) = sum (map term l).
Proof.
  intros short nothing. replace n with (length l + (n - length l)) by lia.
  rewrite sigma_split, sigma_padding.
  - unfold sigma. now rewrite <- map_table, table_index.
  - intros i _. unfold index. now rewrite nth_overflow by lia.
Qed.

Lemma sigma_single n f i total :
  i < n -> every n (fun k => k <> i -> f k = zero) -> f i = total -> sigma n f = total.
Proof.
  intros inside others <-. replace n with (i + S (n - S i)) by lia.
  rewrite sigma_split, sigma_first, Nat.add_0_r, !sigma_zero; [ring | |];
    intros k below; apply others; lia.
Qed.

Lemma sigma_blocks n c f g :
  0 < c ->
  every (blocks n c) (fun q =>
    g q = sigma c (fun j => if q * c + j <? n then f (q * c + j) else zero)) ->
  sigma (blocks n c) g = sigma n f.
Proof.
  intros [cover _]%(blocks_cover n) parts. rewrite (sigma_ext _ _ _ _ eq_refl parts). clear parts.
  set (padded := fun j => if j <? n then f j else zero).
  transitivity (sigma (blocks n c * c) padded).
  - clear cover. induction (blocks n c) as [| k IH]; [trivial |].
    rewrite Nat.mul_succ_l, <- Nat.add_1_r, !sigma_split, IH, sigma_first, Nat.add_0_r.
    unfold padded. change (sigma 0 _) with zero. ring.
  - replace (blocks n c * c) with (n + (blocks n c * c - n)) by lia.
    rewrite sigma_split, (sigma_ext n n padded f), (sigma_zero (_ - _)); [ring | | trivial |];
      intros j inside; unfold padded.
    + destruct (Nat.ltb_spec (n + j) n); [lia | trivial].
    + destruct (Nat.ltb_spec j n); [trivial | lia].
Qed.

(** * The start of every proof *)

Lemma vector_is_table n (x : list scalar) : length x = n -> exists f, x = table n f.
Proof. intros <-. exists (index zero x). now rewrite table_index. Qed.

Lemma matrix_is_table m n (A : list (list scalar)) :
  length A = m -> Forall (fun row => length row = n) A ->
  exists a, A = table m (fun i => table n (a i)).
Proof.
  intros <- even. exists (fun i => index zero (index [] A i)).
  rewrite <- (table_index [] A) at 1. apply table_ext. intros i inside.
  rewrite Forall_nth in even. rewrite <- (even i [] inside). symmetry. apply table_index.
Qed.

Lemma ilist_product m n a x y :
  ilist m (fun i entry => entry = sigma n (fun j => mul (a i j) (x j))) y ->
  y = dense_product (table m (fun i => table n (a i))) (table n x).
Proof.
  intros (f & -> & entries). unfold dense_product. rewrite map_table. apply table_ext.
  intros i inside. now rewrite entries, zip_tables, Nat.min_id, map_table.
Qed.

End Ring.
