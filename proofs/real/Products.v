(** Sums, dot products and matrix products, after the LAProof library of Kellison, Appel, Tekriwal
    and Bindel. Small letters are values, capitals the exact numbers, and e and d their radii. *)

From Bounds Require Export Summation Operations.

Definition sum_error (f : format) (n : nat) (x e : vector) : R :=
  gamma f (INR n - 1) * sum n (fun j => Rabs (x j)) + sum n e.

Definition underflow_error (f : format) (n : R) : R := n * eta f * (1 + gamma f n).

(** For n products whose magnitudes sum to s. *)
Definition dot_error (f : format) (n s : R) : R := gamma f n * s + underflow_error f n.

Definition magnitudes (n : nat) (x y : vector) : R := sum n (fun j => Rabs (x j * y j)).
Definition nonzeros (n : nat) (x y : vector) : R := sum n (fun j => unless_zero (x j * y j) 1).

Definition carried (n : nat) (x e y d : vector) : R :=
  sum n (fun j => Rabs (x j) * d j + e j * Rabs (y j) + e j * d j).

(** Dot products and sparse rows count only the products that are not zero. *)
Definition sparse_error (f : format) (n : nat) (x e y d : vector) : R :=
  dot_error f (nonzeros n x y) (magnitudes n x y) + carried n x e y d.

Definition dense_error (f : format) (n : nat) (x e y d : vector) : R :=
  dot_error f (INR n) (magnitudes n x y) + carried n x e y d.

Definition axpby (f : format) (a x b y : R) : R := fl f (fl f (a * x) + fl f (b * y)).

Definition axpby_error (f : format) (a x e b y d : R) : R :=
  let ax := fl f (a * x) in
  let by_ := fl f (b * y) in
  plus_error f ax (scale_error f a x e ax) by_ (scale_error f b y d by_) (axpby f a x b y).

(** Some order, plain or fused, gives v as the dot product of x and y. *)
Definition dot_gives (f : format) (n : nat) (x y : vector) (v : R) : Prop :=
  sums_to f (terms n (fun j => x j * y j)) v.

Definition column (A : matrix) (j : nat) : vector := fun i => A i j.

(** A row in CSR form, as a dense one. *)
Definition scatter (stored : nat) (columns : nat -> nat) (values : vector) : vector :=
  fun j => sum stored (fun k => if columns k =? j then values k else 0).

Lemma nonzeros_range n x y : 0 <= nonzeros n x y <= INR n.
Proof.
  rewrite <- (Rmult_1_r (INR n)), <- sum_const.
  split; [apply sum_nonneg | apply sum_le]; intros; unfold unless_zero; destruct Req_EM_T; lra.
Qed.

Lemma magnitudes_nonneg n x y : 0 <= magnitudes n x y.
Proof. apply sum_nonneg. auto using Rabs_pos. Qed.

Lemma carried_enclosed n X x e Y y d :
  (each j < n, within (X j) (x j) (e j)) -> (each j < n, within (Y j) (y j) (d j)) ->
  within (dot n X Y) (dot n x y) (carried n x e y d).
Proof.
  intros left right. apply sum_within. intros j inside.
  specialize (left j inside). specialize (right j inside). unfold within in *.
  pose proof (abs_product_le (x j) _ _ _ (Rle_refl _) right).
  pose proof (abs_product_le _ (y j) _ _ left (Rle_refl _)).
  pose proof (abs_product_le _ _ _ _ left right). abs_lra.
Qed.

Section Format.
Variable f : format.

Lemma fewer_terms m n : m <= n -> n * u f < 1 -> m * u f < 1.
Proof. pose proof (u_range f). nra. Qed.

Lemma dot_error_le m n s t : 0 <= m <= n -> n * u f < 1 -> 0 <= s <= t ->
  0 <= dot_error f m s <= dot_error f n t.
Proof.
  intros fewer short smaller. pose proof (gamma_le f m n fewer short). pose proof (eta_positive f).
  assert (0 <= m * eta f <= n * eta f) by nra. unfold dot_error, underflow_error. split.
  - apply Rplus_le_le_0_compat; apply Rmult_le_pos; lra.
  - apply Rplus_le_compat; apply product_le; lra.
Qed.

(** * Forward errors *)

Theorem sum_enclosed n X x e v : INR n * u f < 1 ->
  (each j < n, float f (x j)) -> (each j < n, within (X j) (x j) (e j)) ->
  sums_to f (terms n x) v -> within (sum n X) v (sum_error f n x e).
Proof.
  intros short floats near summed. apply (within_trans _ (sum n x)); [now apply sum_within |].
  pose proof (entries_error f _ _ summed (all_terms _ _ _ floats)) as error.
  pose proof (size_nonneg (terms n x)). rewrite length_terms, total_terms, size_terms in *.
  unfold within. rewrite Rabs_minus_sym. destruct n; [cbn in *; lra |].
  replace (S n - 1)%nat with n in error by lia.
  assert (1 <= growth f n <= 1 + gamma f (INR (S n) - 1)); [| nra].
  pose proof (u_range f). rewrite S_INR in *. apply growth_le_gamma; lra.
Qed.

Lemma terms_enclosed l v : INR (length l) * u f < 1 -> sums_to f l v ->
  within (total l) v (dot_error f (INR (length l)) (size l)).
Proof.
  intros short error%products_error. destruct (growth_le_gamma f _ _ (Rle_refl _) short) as [_ small].
  apply (Rmult_le_compat_r (mass (eta f) l)) in small; auto using mass_nonneg, Rlt_le, eta_positive.
  unfold within, dot_error, underflow_error, mass in *. rewrite Rabs_minus_sym. lra.
Qed.

Lemma nonzero_terms_enclosed l v : let count := total (map (fun t => unless_zero t 1) l) in
  count * u f < 1 -> sums_to f l v -> within (total l) v (dot_error f count (size l)).
Proof.
  cbn. destruct (without_zeros_keeps l) as (<- & <- & <-). intros short summed.
  now apply terms_enclosed, (zeros_change_nothing f l).
Qed.

Lemma count_terms n x y :
  total (map (fun t => unless_zero t 1) (terms n (fun j => x j * y j))) = nonzeros n x y.
Proof. unfold terms. rewrite map_map. apply total_terms. Qed.

Theorem dot_forward n x y v : INR n * u f < 1 -> dot_gives f n x y v ->
  within (dot n x y) v (dot_error f (INR n) (magnitudes n x y)).
Proof.
  intros short summed. apply terms_enclosed in summed; rewrite length_terms in *; [| easy].
  now rewrite total_terms, size_terms in summed.
Qed.

Theorem dot_enclosed n X x e Y y d v : nonzeros n x y * u f < 1 ->
  (each j < n, within (X j) (x j) (e j)) -> (each j < n, within (Y j) (y j) (d j)) ->
  dot_gives f n x y v -> within (dot n X Y) v (sparse_error f n x e y d).
Proof.
  intros short left right summed. eapply within_trans; [apply carried_enclosed; eassumption |].
  apply nonzero_terms_enclosed in summed; rewrite count_terms in *; [| easy].
  now rewrite total_terms, size_terms in summed.
Qed.

(** One row of a CSR product. Only the stored entries enter the bound. *)
Theorem csr_enclosed n stored columns A a e X x d v : INR stored * u f < 1 ->
  (each k < stored, (columns k < n)%nat) ->
  (each k < stored, within (A k) (a k) (e k)) -> (each j < n, within (X j) (x j) (d j)) ->
  let gather (y : vector) := fun k => y (columns k) in
  dot_gives f stored a (gather x) v ->
  within (dot n (scatter stored columns A) X) v (sparse_error f stored a e (gather x) (gather d)).
Proof.
  intros short inside left right gather summed.
  replace (dot n _ X) with (dot stored A (gather X)).
  - apply dot_enclosed; unfold gather; auto. eapply fewer_terms; [apply nonzeros_range | easy].
  - unfold dot, scatter. erewrite (sum_ext n) by (intros; apply sum_times).
    rewrite sum_swap. apply sum_ext. intros k ?. rewrite (sum_single n (columns k)); auto.
    + now rewrite Nat.eqb_refl.
    + intros j _ other. destruct (Nat.eqb_spec (columns k) j); [lia | ring].
Qed.

Theorem axpby_enclosed a X x e b Y y d : float f x -> float f y -> within X x e -> within Y y d ->
  within (a * X + b * Y) (axpby f a x b y) (axpby_error f a x e b y d).
Proof. intros. apply plus_enclosed; auto using fl_float, scale_enclosed. Qed.

Section MatrixProduct.
Variables (m k n : nat) (A a e B b d product : matrix).
Hypothesis short : INR k * u f < 1.
Hypothesis left : each i < m, each t < k, within (A i t) (a i t) (e i t).
Hypothesis right : each t < k, each j < n, within (B t j) (b t j) (d t j).
(** Each entry may have an order of its own, so this covers any blocking. *)
Hypothesis computed : each i < m, each j < n, dot_gives f k (a i) (column b j) (product i j).

Theorem mul_enclosed : each i < m, each j < n,
  within (dot k (A i) (column B j)) (product i j)
    (dense_error f k (a i) (e i) (column b j) (column d j)).
Proof.
  intros i ? j ?. eapply within_trans; [apply carried_enclosed | apply dot_forward]; auto.
  unfold column. auto.
Qed.

(** gemv is the case n = 1. The radius r of the product is any that the code has found for it. *)
Theorem gemm_enclosed alpha beta (C c g r : matrix) : each i < m, each j < n,
  float f (c i j) -> within (C i j) (c i j) (g i j) ->
  dense_error f k (a i) (e i) (column b j) (column d j) <= r i j ->
  within (alpha * dot k (A i) (column B j) + beta * C i j) (axpby f alpha (product i j) beta (c i j))
    (axpby_error f alpha (product i j) (r i j) beta (c i j) (g i j)).
Proof.
  intros i in_rows j in_columns ? ? ?. apply axpby_enclosed; try easy.
  - apply (sums_to_float f _ _ (computed i in_rows j in_columns)).
  - eapply within_weaken; [now apply mul_enclosed | easy].
Qed.

End MatrixProduct.
End Format.
