/* What the generated code is written in. It includes nothing, which keeps compiling quick. WORDS comes first. */
typedef unsigned long long word;

/* c: the cells; s: the source state; t: the target state; d: the end of the deferred steps */
#define PARAMETERS int* __restrict c, const word* __restrict s, word* __restrict t, word** __restrict d
#define MASK(bits) (~0ULL >> (64 - (bits)))
#define LOAD(from, shift, bits) ((int)((from) >> (shift)&MASK(bits)))
#define LOAD_SIGNED(from, shift, bits) ((int)((long long)((from) << (64 - (bits) - (shift))) >> (64 - (bits))))
#define STORE(to, shift, bits, value) ((to) = ((to) & ~(MASK(bits) << (shift))) | ((word)(value)&MASK(bits)) << (shift))
#define SHIFT_DOWN(to, shift, bits, by) STORE(to, shift, bits, ((to) >> (shift)&MASK(bits)) >> (by))

/* Copying a few words one by one lets the compiler keep them in registers, and write each just once. */
#if WORDS <= 6
#define COPY_WORD(to, from, i) ((i) < WORDS ? (to)[(i) % WORDS] = (from)[(i) % WORDS] : 0)
#define COPY(to, from)                                                                             \
  (COPY_WORD(to, from, 0), COPY_WORD(to, from, 1), COPY_WORD(to, from, 2), COPY_WORD(to, from, 3), \
   COPY_WORD(to, from, 4), COPY_WORD(to, from, 5))
#else
#define COPY(to, from) __builtin_memcpy(to, from, WORDS * sizeof(word))
#endif

#define DEFER(point) (COPY(*d, t), (*d)[WORDS] = (point), *d += WORDS + 1)
