// The limit of one core: each lane's instructions on registers alone, with no memory traffic.
// Prints "KERNEL LANE MULTIPLY-ADDS-A-SECOND" for each lane that a kernel adds or speeds up.
#include <stdio.h>
#include <time.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

// A step is assembly over registers of prefix R. It reads 14 and 15, may overwrite 12 and 13, and
// adds to accumulator K, or to K and L. Twelve accumulators hide the latency.
#define OP(op, R, x, y, to) op " %%" R #x ",%%" R #y ",%%" R #to "\n"
#define F64(R, K) OP("vfmadd231pd", R, 14, 15, K)
#define I16(R, K) OP("vpmaddwd", R, 14, 15, 12) OP("vpaddd", R, 12, K, K)
#define I8(R, K) OP("vpmaddubsw", R, 14, 15, 12) OP("vpaddw", R, 12, K, K)
#define I16_VNNI(R, K) OP("vpdpwssd", R, 14, 15, K)
#define I8_VNNI(R, K) OP("vpdpbusd", R, 14, 15, K)
#ifdef __AVXVNNI__
#define ENCODING "%{vex%} "
#else
#define ENCODING ""
#endif
#define I16_VNNI256(R, K) ENCODING I16_VNNI(R, K)
#define I8_VNNI256(R, K) ENCODING I8_VNNI(R, K)
#define U52(R, K) OP("vpmadd52luq", R, 14, 15, K)
#define WIDE_IFMA(R, K, L) U52(R, K) OP("vpmadd52huq", R, 14, 15, L)
// The high half by a fused multiply-add onto a constant, the low half as its exact error.
#define WIDE(R, K, L)                                                                      \
    "vmovapd %%" R "14,%%" R "12\n" OP("vfmadd231pd", R, 14, 15, 12) OP("vsubpd", R, 12, 14, 13) \
    OP("vfmadd231pd", R, 14, 15, 13) OP("vpaddq", R, 12, K, K) OP("vpaddq", R, 13, L, L)

#define SINGLES(S, R) \
    S(R, 0) S(R, 1) S(R, 2) S(R, 3) S(R, 4) S(R, 5) S(R, 6) S(R, 7) S(R, 8) S(R, 9) S(R, 10) S(R, 11)
#define SIX_PAIRS(S, R) S(R, 0, 1) S(R, 2, 3) S(R, 4, 5) S(R, 6, 7) S(R, 8, 9) S(R, 10, 11)
#define PAIRS(S, R) SIX_PAIRS(S, R) SIX_PAIRS(S, R)

#define VECTORS "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", \
    "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15"

#define PEAK(name, twelve_steps, terms_a_step)                                            \
    do {                                                                                  \
        const long rounds = 2000000;                                                      \
        double best = 1e9;                                                                \
        for (int rep = 0; rep < 15; rep++) {                                              \
            long left = rounds;                                                           \
            double start = now();                                                         \
            __asm__ volatile("vzeroall\n.p2align 6\n1:\n" twelve_steps "dec %0\njnz 1b\nvzeroall" \
                             : "+r"(left) : : "cc", VECTORS);                             \
            double seconds = now() - start;                                               \
            if (seconds < best) best = seconds;                                           \
        }                                                                                 \
        printf("%s %.4e\n", name, 12.0 * terms_a_step * rounds / best);                   \
    } while (0)

int main(void) {
#if defined __AVX2__ && defined __FMA__
    PEAK("avx2 i8", SINGLES(I8, "ymm"), 32);
    PEAK("avx2 i16", SINGLES(I16, "ymm"), 16);
    PEAK("avx2 i16+i8", SINGLES(I16, "ymm"), 32 / 3.0);
    PEAK("avx2 f64", SINGLES(F64, "ymm"), 4);
    PEAK("avx2 wide", PAIRS(WIDE, "ymm"), 4);
#endif
#if defined __AVXVNNI__ || defined __AVX512VNNI__ && defined __AVX512VL__
    PEAK("avx2-vnni i8", SINGLES(I8_VNNI256, "ymm"), 32);
    PEAK("avx2-vnni i16", SINGLES(I16_VNNI256, "ymm"), 16);
#endif
#ifdef __AVX512BW__
    PEAK("avx512 i8", SINGLES(I8, "zmm"), 64);
    PEAK("avx512 i16", SINGLES(I16, "zmm"), 32);
    PEAK("avx512 f64", SINGLES(F64, "zmm"), 8);
    PEAK("avx512 wide", PAIRS(WIDE, "zmm"), 8);
#endif
#ifdef __AVX512VNNI__
    PEAK("avx512-vnni i8", SINGLES(I8_VNNI, "zmm"), 64);
    PEAK("avx512-vnni i16", SINGLES(I16_VNNI, "zmm"), 32);
    PEAK("avx512-vnni i16+i8", SINGLES(I16_VNNI, "zmm"), 64 / 3.0);
#endif
#ifdef __AVX512IFMA__
    PEAK("avx512-ifma u52", SINGLES(U52, "zmm"), 8);
    PEAK("avx512-ifma wide", PAIRS(WIDE_IFMA, "zmm"), 8);
#endif
}
