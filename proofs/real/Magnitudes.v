(** The sums of magnitudes in the bounds are themselves computed in floating point. This bounds the
    exact sums by the computed ones. *)

From Bounds Require Export Products.

Definition above (f : format) (n computed : R) : R :=
  (computed + underflow_error f n) * (1 + gamma f n).

(** Where no term underflows. *)
Definition above_normal (f : format) (n computed : R) : R := computed * (1 + gamma f n).

(** The magnitudes of k products were summed to s, and m products for the radii to c. *)
Definition running_error (f : format) (k s m c : R) : R :=
  dot_error f k (above binary64 k s) + above binary64 m c.

Section Format.
Variable f : format.

Lemma total_le_grown loss l v : 0 <= loss -> INR (length l) * u f < 1 -> sums_to f l v ->
  Forall (Rle 0) l ->
  Forall (fun t => forall a, float f a -> 0 <= a -> close f loss (t + a) (fl f (t + a))) l ->
  total l <= (v + INR (length l) * loss) * (1 + gamma f (INR (length l))).
Proof.
  intros nonneg short summed positive near.
  eapply Rle_trans; [now apply (total_le_computed f loss l v) |]. rewrite Rmult_comm.
  apply Rmult_le_compat_l; [| apply growth_le_gamma; lra].
  apply Rplus_le_le_0_compat; eauto using sums_to_nonneg, Rmult_le_pos, pos_INR.
Qed.

Theorem total_le_above l v : let count := total (map (fun t => unless_zero t 1) l) in
  forall n, count <= n -> n * u f < 1 -> Forall (Rle 0) l -> sums_to f l v -> total l <= above f n v.
Proof.
  cbn. destruct (without_zeros_keeps l) as (<- & _ & <-). intros n enough short positive summed.
  pose proof (sums_to_nonneg f l v summed positive). pose proof (eta_positive f).
  apply (zeros_change_nothing f l) in summed. eapply Rle_trans.
  - apply (total_le_grown (eta f) _ v); [lra | now apply (fewer_terms f _ n) | easy | |].
    + eapply incl_Forall; [apply incl_filter | easy].
    + apply Forall_forall. intros. apply fl_close.
  - pose proof (pos_INR (length (without_zeros l))). set (k := INR _) in *.
    pose proof (gamma_le f k n ltac:(lra) short). assert (0 <= k * eta f <= n * eta f) by nra.
    apply product_le; [unfold underflow_error; nra | lra].
Qed.

Theorem total_le_above_normal l v : INR (length l) * u f < 1 ->
  Forall (fun t => t = 0 \/ least_normal f <= t) l -> sums_to f l v ->
  total l <= above_normal f (INR (length l)) v.
Proof.
  intros short normal summed. assert (0 < least_normal f) by apply bpow_gt_0. eapply Rle_trans.
  - apply (total_le_grown 0 l v); try easy; [lra | |]; revert normal; apply Forall_impl;
      [intros; lra |].
    intros t [-> | large] a ? ?; [apply sum_close; auto using float_0 | apply normal_close; abs_lra].
  - unfold above_normal. lra.
Qed.

(** A matrix product bounds each sum of magnitudes by a product of matrices that are no smaller. *)
Theorem magnitudes_le_above n x y x' y' s : INR n * u f < 1 ->
  (each j < n, Rabs (x j) <= x' j /\ Rabs (y j) <= y' j) -> dot_gives f n x' y' s ->
  magnitudes n x y <= above f (INR n) s.
Proof.
  intros short larger summed.
  assert (each j < n, Rabs (x j * y j) <= x' j * y' j)
    by (intros j []%larger; now apply abs_product_le).
  apply Rle_trans with (total (terms n (fun j => x' j * y' j)));
    [rewrite total_terms; now apply sum_le |].
  apply total_le_above; try easy; [rewrite count_terms; apply nonzeros_range |].
  apply all_terms. eauto using Rle_trans, Rabs_pos.
Qed.

End Format.

(** The bound of a dot product or a sparse row, as the code finds it along with the value. *)
Theorem running_enclosed f n X x e Y y d v s m c : let k := nonzeros n x y in
  let moves := terms n (fun j => Rabs (x j) * d j) ++ terms n (fun j => e j * Rabs (y j)) ++
    terms n (fun j => e j * d j) in
  k * u f < 1 -> k * u binary64 < 1 -> m * u binary64 < 1 ->
  total (map (fun t => unless_zero t 1) moves) <= m ->
  (each j < n, within (X j) (x j) (e j)) -> (each j < n, within (Y j) (y j) (d j)) ->
  dot_gives f n x y v -> sums_to binary64 (terms n (fun j => Rabs (x j * y j))) s ->
  sums_to binary64 moves c -> within (dot n X Y) v (running_error f k s m c).
Proof.
  intros k moves short ? ? ? left right value sizes moved.
  eapply within_weaken; [apply (dot_enclosed f n X x e Y y d); easy |]. apply Rplus_le_compat.
  - apply dot_error_le; [split; [apply nonzeros_range | apply Rle_refl] | easy |].
    split; [apply magnitudes_nonneg |]. unfold magnitudes. rewrite <- total_terms.
    apply total_le_above; auto using all_terms, Rabs_pos.
    unfold terms. rewrite map_map. fold (terms n (fun j => unless_zero (Rabs (x j * y j)) 1)).
    rewrite total_terms. apply sum_le. intros j _. unfold unless_zero.
    repeat destruct Req_EM_T; split_Rabs; lra.
  - replace (carried n x e y d) with (total moves)
      by (unfold moves; now rewrite !total_app, !total_terms, <- Rplus_assoc, !sum_plus).
    apply total_le_above; try easy. unfold moves. rewrite !Forall_app.
    repeat split; apply all_terms; intros j inside; specialize (left j inside);
      specialize (right j inside); apply Rmult_le_pos; eauto using Rle_trans, Rabs_pos.
Qed.

(** The three products that bound a matrix product. *)
Theorem dense_error_le f n x e y d s left right : INR n * u f < 1 -> magnitudes n x y <= s ->
  magnitudes n x d <= left -> magnitudes n e (fun j => Rabs (y j) + d j) <= right ->
  dense_error f n x e y d <= dot_error f (INR n) s + (left + right).
Proof.
  intros short ? first second. apply Rplus_le_compat.
  - apply dot_error_le; auto using pos_INR, Rle_refl, magnitudes_nonneg.
  - eapply Rle_trans; [| apply (Rplus_le_compat _ _ _ _ first second)].
    unfold magnitudes. rewrite sum_plus. apply sum_le. intros j _. rewrite (Rabs_mult (x j)).
    pose proof (Rmult_le_compat_l _ _ _ (Rabs_pos (x j)) (Rle_abs (d j))).
    pose proof (Rle_abs (e j * (Rabs (y j) + d j))). lra.
Qed.

(** A magnitude is narrowed to binary32 by a product in binary64 and a conversion. Within the range
    that the code allows, that never lowers it, and products of two of them do not underflow. *)
Definition widening : R := 1 + 2 * u binary32.
Definition least_narrowed : R := bpow radix2 (-63).

Lemma narrowed_above x : least_narrowed <= x -> x <= fl binary32 (fl binary64 (x * widening)).
Proof.
  intros large. unfold widening.
  assert (0 < least_normal binary64 <= least_normal binary32 /\ least_normal binary32 <= least_narrowed)
    by (repeat split; apply bpow_gt_0 || now apply bpow_le).
  assert (u binary32 = / 16777216 /\ u binary64 = / 9007199254740992) as [single double] by easy.
  rewrite single. set (wide := x * _).
  destruct (normal_close binary64 wide) as [first _]; [unfold wide; abs_lra |].
  rewrite double, (Rabs_pos_eq wide) in first by (unfold wide; lra). set (y := fl binary64 wide) in *.
  assert (x * (1 + / 10000000) <= y) by (unfold wide in first; abs_lra).
  destruct (normal_close binary32 y) as [second _]; [abs_lra |].
  rewrite single, (Rabs_pos_eq y) in second by lra. abs_lra.
Qed.

Definition narrowed (x : R) : R := fl binary32 (fl binary64 (Rabs x * widening)).

Theorem magnitudes_le_narrowed n x y s : INR n * u binary32 < 1 ->
  (each j < n, (x j = 0 \/ least_narrowed <= Rabs (x j)) /\ (y j = 0 \/ least_narrowed <= Rabs (y j))) ->
  dot_gives binary32 n (fun j => narrowed (x j)) (fun j => narrowed (y j)) s ->
  magnitudes n x y <= above_normal binary32 (INR n) s.
Proof.
  intros short fits summed.
  assert (kept : forall z, z = 0 \/ least_narrowed <= Rabs z ->
    Rabs z <= narrowed z /\ (narrowed z = 0 \/ least_narrowed <= narrowed z)).
  { unfold narrowed. intros z [-> | large]; [rewrite Rabs_R0, Rmult_0_l, !fl_0; lra |].
    pose proof (narrowed_above _ large). lra. }
  apply total_le_above_normal in summed; rewrite ?length_terms, ?total_terms in *; [| easy |].
  - eapply Rle_trans; [| exact summed]. apply sum_le. intros j [[]%kept []%kept]%fits.
    now apply abs_product_le.
  - apply all_terms. intros j [[_ [-> | ?]]%kept [_ [-> | ?]]%kept]%fits; try lra. right.
    change (least_normal binary32) with (bpow radix2 (-63 + -63)). rewrite bpow_plus.
    apply product_le; split; auto using bpow_ge_0.
Qed.
