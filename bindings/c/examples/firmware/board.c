/* Starts a Cortex-M4 with no C library, and talks to the emulator by semihosting. */
#include <stdint.h>

#include "board.h"

enum { WRITE_TEXT = 0x04, EXIT = 0x18, EXIT_SUCCEEDED = 0x20026, EXIT_FAILED = 0x20023 };

#ifdef __cplusplus
extern "C" {
#endif
extern uint32_t stack_top[], data_source[], data_start[], data_end[], bss_start[], bss_end[];
void reset(void);
#ifdef __cplusplus
}
#endif

static void call_host(uint32_t operation, uintptr_t argument) {
    __asm__ volatile("mov r0, %0; mov r1, %1; bkpt 0xab" : : "r"(operation), "r"(argument) : "r0", "r1", "memory");
}

void print(const char *text) {
    call_host(WRITE_TEXT, (uintptr_t)text);
}

void print_number(unsigned long number) {
    char digits[11], *first = digits + sizeof digits;
    *--first = '\0';
    do {
        *--first = (char)('0' + number % 10);
    } while (number /= 10);
    print(first);
}

static void fault(void) {
    print("a fault\n");
    call_host(EXIT, EXIT_FAILED);
}

void reset(void) {
    volatile uint32_t *coprocessor_access = (volatile uint32_t *)0xE000ED88;
    *coprocessor_access = *coprocessor_access | 0xFu << 20; /* turns the FPU on */
    __asm__ volatile("dsb; isb");
    for (uint32_t *word = data_start, *source = data_source; word < data_end; word++) {
        *word = *source++;
    }
    for (uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    call_host(EXIT, run() == 0 ? EXIT_SUCCEEDED : EXIT_FAILED);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
