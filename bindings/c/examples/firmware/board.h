/* What the example needs of its board. */
#ifndef BOARD_H
#define BOARD_H

#ifdef __cplusplus
extern "C" {
#endif

void print(const char *text);
void print_number(unsigned long number);

/* The program. It returns zero for success. */
int run(void);

#ifdef __cplusplus
}
#endif

#endif
