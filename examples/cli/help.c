/* The text of --help. */
#include "session.h"

/* In parts, since one string may be only so long. */
static const char WHAT_TO_ASK[] =
    "Usage: sparsched [OPTION]... A [B]\n"
    "Choose which actuators of x(k+1) = A x(k) + B u(k) act at each step.\n"
    "\n"
    "A and B are CSV, text, xlsx, MAT, Octave, NumPy, Matrix Market or JSON files, gzipped or\n"
    "not. FILE:NAME picks a variable or a sheet. Without B, it is A's file's B, or else I.\n"
    "A LIST is a file, or numbers between commas. Steps and actuators count from 0.\n"
    "\n"
    "What must be reached (by default the whole state, exactly):\n"
    "      --outputs FILE     only y = C x, with this C\n"
    "      --targets LIST     only these states, by name or number\n"
    "      --tolerances LIST  the miss that costs one unit of energy: one, or one per output\n"
    "                         (also spelled --tolerance)\n"
    "      --for-transition   schedule for --x0 to --xf alone\n"
    "      --prior FILE       for --sensors, the covariance of the first state\n"
    "Feedback, on a schedule that repeats (--metric quadratic-cost):\n"
    "      --state-weight FILE   Q, its diagonal or one value (default I, or C'C)\n"
    "      --process-noise FILE  V, likewise (default I)\n"
    "      --input-weight FILE   a full R, in place of --costs\n"
    "      --cross-weight FILE   N, for a cost of x'Qx + 2 x'Nu + u'Ru\n"
    "      --continuous-weights  these and the noises are in continuous time\n"
    "      --bus-sensors FILE    C, or a list of states: these sensors share the slots\n"
    "      --sensor-noise FILE   their covariance, its diagonal or one value (default I)\n"
    "Hardware, for a cycle or a plan:\n"
    "      --hold NAMES       these, or all, keep their value while they are not served\n"
    "      --delay N          commands take effect N steps late\n"
    "      --loss LIST        for a cycle, the chance that each device's frame is lost\n"
    "      --state-space      add a cycle's controller to the result, as A, B, C and D\n";

static const char PLANS[] =
    "Plans within limits, and predictive control:\n"
    "      --plan             choose the actuators and their inputs together, from --x0\n"
    "      --limits TABLE     LOWER,UPPER for every actuator, or a file with a row for each\n"
    "      --fuel LIST        the price of each actuator's |u|\n"
    "      --reference TABLE  the outputs' set point: a list, or a row for each step or time\n"
    "      --disturbance TABLE  what is known to be added to the state, likewise\n"
    "      --bands TABLE      LOWER,UPPER[,WEIGHT] about the reference, or a row per output\n"
    "      --constraint TEXT  such as 'speed<=0.1' or 'comfort: 20<=hall<=23 ~5', where ~5\n"
    "                         makes it soft, with that weight; may be repeated\n"
    "      --constraints TABLE  a row for each, with the columns lower, upper and weight\n"
    "      --forecast NAME=TABLE  values that change: fuel, lower-limits, upper-limits, mask,\n"
    "                         input-reference, constraint-lower or constraint-upper\n"
    "      --terminal-weight FILE  on the last error (default: the Riccati solution)\n"
    "Simulation, of the planner or (with --metric quadratic-cost or --evaluate) of a cycle:\n"
    "      --simulate N       run the loop for N steps, under any --process-noise and --loss\n"
    "      --measured FILE    C, or a list of states: the loop sees only these sensors\n"
    "      --offset-free X    remove any offset of the outputs, by about this share a step\n"
    "      --true-plant A[,B] the plant that is really there\n"
    "      --load TABLE       a disturbance that the controller does not know of\n"
    "      --fail NAME@STEP   this actuator or sensor fails from then on; may be repeated\n"
    "Tables with a column of times:\n"
    "      --step-length T    the real time of a step, such as 30min\n"
    "      --start-time T     the time of step 0 (default: the earliest row)\n"
    "      --interpolate      go in straight lines between the rows, in place of holding\n"
    "      --date-order WHICH day-first or month-first\n"
    "      --repeated-times WHICH  of rows with one time take the first, the last or the mean\n"
    "The schedule:\n"
    "  -s, --sparsity N       actuators per step (default: the least that works, or all\n"
    "                         with --budgets or --max-activations)\n"
    "  -k, --horizon N        steps (default: the number of states)\n"
    "  -m, --method NAME      optimize (default), greedy, time-invariant, random-weighted,\n"
    "                         random-unweighted, deterministic-weighted or\n"
    "                         deterministic-unweighted\n"
    "      --metric NAME      average-energy (default), log-det, worst-energy,\n"
    "                         inverse-trace or quadratic-cost\n"
    "      --budgets LIST     a limit for each step; 0 drops the step\n"
    "      --mask FILE        steps by actuators, 0 where one is not available\n"
    "      --max-activations N  a limit over all steps\n"
    "      --costs LIST       the cost of each actuator's squared input\n"
    "      --fixed-support    optimize over the same actuators at every step\n"
    "      --weighted         let optimize give the activations weights\n";

static const char STUDIES[] =
    "Studies:\n"
    "      --member A[,B]     one schedule for this plant too; may be repeated\n"
    "      --failures         and for the loss of each actuator in turn\n"
    "      --no-failures      with --evaluate, leave out those of a saved study\n"
    "      --aggregate HOW    by their mean, or the worst (the default with --failures)\n"
    "      --sparsities LIST  optimize at each of these, as 1,2,4-8\n"
    "      --horizons LIST    and at each of these\n"
    "      --importance       what losing each actuator costs, before and after replanning\n";

static const char HOW_TO_RUN[] =
    "Duty rules:\n"
    "      --group NAMES      these act together, in one slot; may be repeated\n"
    "      --quota RULE       at each step, as a,b<=1 or 2<=3*a,5*b<=6 or load<=12; likewise\n"
    "      --always NAMES     these are on at every step\n"
    "      --actuators TABLE  a row for each, with any of the columns cost, lower, upper,\n"
    "                         load, group, on and off, or the lists of \"More options\"\n"
    "The search:\n"
    "      --effort X         multiply the work (default 1; 30 is high)\n"
    "      --gap X            stop within this share of the optimum, such as 0.01\n"
    "      --seed N           seed the search and the random methods\n"
    "      --start FILE       start from a saved schedule\n"
    "      --epsilon X        run the greedy from this epsilon, as in the paper\n"
    "      --divisor X        and divide it by this until the rank is full (default 10)\n"
    "      --time-limit S     stop after S seconds in all, with the best so far\n"
    "      --threads N        (default: the cores that it may use)\n"
    "The system:\n"
    "      --period T         A and B are continuous; sample them every T\n"
    "      --mass FILE        E, of E dx/dt = A x + B u\n"
    "      --graph            A is an adjacency matrix or a list of edges; use I - L/n\n"
    "      --directed         each edge acts only on its target\n"
    "      --normalize        use A / (1 + its spectral radius), less I with --period\n"
    "      --time-varying     A and B hold one matrix for each step, stacked\n"
    "      --sensors          the second file is C; schedule its rows\n"
    "      --names FILE       the states' names\n"
    "Where a file leaves it open:\n"
    "      --decimal MARK     point or comma; or FILE=MARK, for one file\n"
    "      --numbering WHAT   a 0, 1, 2 header or index is labels, or data\n"
    "      --graph-form FORM  edges or matrix\n"
    "      --edge-columns LIST  SOURCE,TARGET[,WEIGHT], by heading or by number from 0\n"
    "      --edges-from WHAT  an adjacency matrix's columns act on its rows (columns, the\n"
    "                         default), or its rows on its columns (rows, as in NetworkX)\n"
    "      --json-keys WHAT   a data frame's outer keys are its columns, or its index\n"
    "      --step-axis WHICH  the step is the first or the last index of a 3-D array\n"
    "Other tasks:\n"
    "      --x0 LIST          steer from this state (default 0)\n"
    "      --xf LIST          steer to this state, or these outputs (default 0)\n"
    "      --check            say what the system can do, and schedule nothing\n"
    "      --evaluate FILE    evaluate a saved schedule (JSON or CSV), and check its rules\n"
    "Output:\n"
    "  -f, --format NAME      chart (default), json, csv, svg, mat, xlsx, c or fmu\n"
    "  -o, --output FILE      write there; its ending sets the default format\n"
    "                         -o loop.c writes a cycle's controller or a planner as C,\n"
    "                         and -o loop.fmu as a unit for Simulink or Modelica\n"
    "      --single           write those in float\n"
    "  -q, --quiet            show no progress\n"
    "  -h, --help\n"
    "  -V, --version\n";

static const char EXIT_STATUSES[] =
    "\n"
    "Exit status: 0 done, 1 out of memory or cannot write, 2 bad usage, 3 bad input,\n"
    "4 no schedule or out of reach, 130 interrupted before there was one.\n";

/* An option that the text above does not have gets its line from the library's table. */
bool write_help(FILE *out) {
    const char *heading = "More options:\n";
    char flag[FLAG_NAME_SIZE];
    (void)fprintf(out, "%s%s%s%s", WHAT_TO_ASK, PLANS, STUDIES, HOW_TO_RUN);
    for (size_t place = 0; option_at(place); place++) {
        const ss_option *option = option_at(place);
        if (!settings_has_flag(option) || strstr(WHAT_TO_ASK, settings_flag(option->name, flag)) ||
            strstr(PLANS, flag) || strstr(HOW_TO_RUN, flag))
            continue;
        (void)fprintf(out, "%s      %-18s %s\n", heading, flag, option->summary);
        heading = "";
    }
    return fputs(EXIT_STATUSES, out) >= 0;
}
