package org.backplane.engine.soft.code;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.api.engine.CpuState.RAX;
import static org.backplane.api.engine.CpuState.RBX;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Code that changes, or moves, after it has been decoded and translated. */
@ParameterizedClass
@EnumSource
@Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ChangingCodeTest {
    /** Adds what {@code function} gives to RBX 100 times, does the change, and adds it 100 times more. */
    private static final String TWICE = """
                call sum
                %s
                call sum
                out 0, al
            sum:
                mov ebp, 100
            .again:
                call function
                add rbx, rax
                dec ebp
                jnz .again
                ret
            """;

    private static final String IN_ITS_OWN_PAGE = """
            page 1
            function:
                mov eax, 1
                ret
            page 2
            other:
                mov eax, 7
                ret
            """;

    /** The low byte of the immediate is the first of page 2. Page 3 differs from page 2 in just that. */
    private static final String ACROSS_PAGES = """
            page 1, 4095
            function:
                mov eax, 1
                ret
            page 3
                dd 7
                ret
            """;

    @Parameter
    Tier tier;

    @Test
    void aStoreChangesTheVeryNextInstruction() {
        try (Program program = new Program(tier, """
                    mov ecx, 100
                again:
                    mov [next + 1], cl
                next:
                    mov al, 0
                    add rbx, rax
                    loop again
                    out 0, al
                """)) {
            assertThat(program.run()[RBX]).isEqualTo(5050);
        }
    }

    @Test
    void aStoreChangesAHotFunction() {
        assertChanges("mov byte [function + 1], 7", IN_ITS_OWN_PAGE);
    }

    @Test
    void aStoreThroughAnotherMappingChangesIt() {
        assertChanges("mov rax, PTE(1)\n mov PTE(9), rax\n mov byte [function + 8 * 4096 + 1], 7", IN_ITS_OWN_PAGE);
    }

    @Test
    void aStoreThatBeginsInThePageBeforeChangesIt() {
        assertChanges("mov dword [function - 2], 0x07b80000", IN_ITS_OWN_PAGE);
    }

    @Test
    void aCopyChangesIt() {
        assertChanges("lea rsi, [other]\n lea rdi, [function]\n mov ecx, 6\n rep movsb", IN_ITS_OWN_PAGE);
    }

    @Test
    void storesThatShareOneLookUpChangeIt() {
        String change = """
                    lea rdi, [abs 0x80000]
                    mov ecx, 20
                patch:
                    mov byte [rdi + 2], 0
                    mov byte [rdi + 1], 7
                    cmp ecx, 2
                    jne elsewhere
                    lea rdi, [function]
                elsewhere:
                    loop patch
                """;
        assertChanges(change, IN_ITS_OWN_PAGE);
    }

    @Test
    void anotherPageInItsPlaceChangesIt() {
        assertChanges("add PTE(1), 4096\n invlpg [function]", IN_ITS_OWN_PAGE);
    }

    @Test
    void aStoreToTheSecondPageOfAnInstructionChangesIt() {
        assertChanges("mov byte [function + 1], 7", ACROSS_PAGES);
    }

    @Test
    void anotherSecondPageChangesAnInstruction() {
        assertChanges("add PTE(2), 4096\n mov rax, cr3\n mov cr3, rax", ACROSS_PAGES);
    }

    @Test
    void aDeviceChangesAHotFunction() {
        assertDeviceChanges(IN_ITS_OWN_PAGE, Program.ORIGIN + 4096 + 1);
    }

    @Test
    void aDeviceChangesTheSecondPageOfAnInstruction() {
        assertDeviceChanges(ACROSS_PAGES, Program.ORIGIN + 2 * 4096);
    }

    @Test
    void theSameBytesRunAtTwoAddresses() {
        try (Program program = new Program(tier, """
                    mov rax, PTE(1)
                    mov PTE(5), rax
                    mov ecx, 100
                again:
                    call function
                    sub rbx, rax
                    call function + 4 * 4096
                    add rbx, rax
                    loop again
                    out 0, al
                page 1
                function:
                    jmp .on
                .on:
                    lea rax, [function]
                    ret
                """)) {
            assertThat(program.run()[RBX]).isEqualTo(100 * 4 * 4096);
        }
    }

    @Test
    void dataMayShareAPageWithCode() {
        try (Program program = new Program(tier, """
                    mov ecx, 5000
                again:
                    add [total], rcx
                    loop again
                    mov rax, [total]
                    out 0, al
                total: dq 0
                """)) {
            assertThat(program.run()[RAX]).isEqualTo(5000 * 5001 / 2);
        }
    }

    @Test
    void codeBeyondTheBoundIsForgotten() {
        String everMoreCode = """
                    mov edi, 0x110000
                    mov ecx, 200
                again:
                    mov byte [rdi], 0xb8
                    mov [rdi + 1], ecx
                    mov byte [rdi + 5], 0xc3
                    call rdi
                    add rbx, rax
                    out 1, al
                    add edi, 4096
                    loop again
                    out 0, al
                """;
        try (Program program = new Program(tier.withCapacity(500), everMoreCode)) {
            List<Integer> pagesHeld = new ArrayList<>();
            program.device = () -> pagesHeld.add(program.watchedPages.size());
            assertThat(program.run()[RBX]).isEqualTo(200 * 201 / 2);
            assertThat(Collections.max(pagesHeld)).isBetween(5, 30);
        }
    }

    private void assertChanges(String change, String function) {
        try (Program program = new Program(tier, TWICE.formatted(change) + function)) {
            assertThat(program.run()[RBX]).isEqualTo(100 + 700);
        }
    }

    private void assertDeviceChanges(String function, long address) {
        try (Program program = new Program(tier, TWICE.formatted("out 1, al") + function)) {
            program.device = () -> program.writeByDma(address, 7);
            assertThat(program.run()[RBX]).isEqualTo(100 + 700);
        }
    }
}
