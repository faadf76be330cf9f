/* The default number of threads, against made-up cgroup files. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "check.h"
#include "cores.h"

static const char *const FOLDERS[] = {"pod", "pod/job", "cpu", "cpu/old"};
static const char *const FILES[][2] = {{"cpu.max", "max 100000\n"},
                                       {"pod/cpu.max", "250000 100000\n"},
                                       {"pod/job/cpu.max", "800000 100000\n"},
                                       {"cpu/old/cpu.cfs_quota_us", "50000\n"},
                                       {"cpu/old/cpu.cfs_period_us", "100000\n"},
                                       {"cpu/cpu.cfs_quota_us", "-1\n"},
                                       {"v2", "0::/pod/job\n"},
                                       {"v1", "5:cpuset:/pod\n4:cpu,cpuacct:/old\n"},
                                       {"free", "0::/\n"}};

TEST(the_least_quota_above_a_process_counts) {
    char root[] = "cgroups-XXXXXX";
    assert_true(mkdtemp(root) && chdir(root) == 0);
    for (size_t i = 0; i < COUNT(FOLDERS); i++)
        assert_int_equal(mkdir(FOLDERS[i], 0700), 0);
    for (size_t i = 0; i < COUNT(FILES); i++) {
        FILE *file = fopen(FILES[i][0], "w");
        assert_true(file && fputs(FILES[i][1], file) >= 0 && fclose(file) == 0);
    }
    assert_int_equal(cores_quota("v2", "."), 3);
    assert_int_equal(cores_quota("v1", "."), 1);
    assert_int_equal(cores_quota("free", "."), 0);
    assert_int_equal(cores_quota("absent", "."), 0);
    assert_int_equal(cores_available(1), 1);
    for (size_t i = 0; i < COUNT(FILES); i++)
        assert_int_equal(remove(FILES[i][0]), 0);
    for (size_t i = COUNT(FOLDERS); i-- > 0;)
        assert_int_equal(rmdir(FOLDERS[i]), 0);
    assert_true(chdir("..") == 0 && rmdir(root) == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_quota_above_a_process_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
