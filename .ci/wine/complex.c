/* Wine 8 lacks the functions for the parts of a complex number, which NumPy calls. */
typedef struct { float re, im; } Single;
typedef struct { double re, im; } Double;

float re_f(Single z) { return z.re; }
float im_f(Single z) { return z.im; }
double re_d(Double z) { return z.re; }
double im_d(Double z) { return z.im; }
