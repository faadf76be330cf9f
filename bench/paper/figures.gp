# Draws the three figures from the CSV files in the current folder.
set datafile separator ","
set datafile missing NaN
set terminal pngcairo size 1100,520 font "sans,10" noenhanced
set grid lt 1 lc rgb "#e8e8e8"
array colour[5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"]
pick(method, key, value) = (strcol(1) eq method && column(2) == key) ? column(value) : NaN
only(method, value) = strcol(1) eq method ? column(value) : NaN

set output "figure1.png"
set multiplot layout 1,2 title "Energy over random graphs, n = m = 20, B = I (solid: greedy, dashed: optimize, dotted: lower bound)"
set xlabel "10 log10 Tr(W^-1), dB"
set ylabel "share of graphs"
set xrange [7:35]
set yrange [0:1]
set key bottom right
do for [panel = 0:1] {
    prefix = panel ? "fixed-" : ""
    set title panel ? "Fixed support" : "Time-varying support"
    plot "figure1.csv" using (pick("unconstrained", 20, 3)):4 with lines lw 2 lc "black" title "unconstrained", \
        for [i = 1 + panel:3] "" using (pick(prefix."greedy", 5 * i, 3)):4 with lines lw 2 lc rgb colour[i] title sprintf("s = %d", 5 * i), \
        for [i = 1 + panel:3] "" using (pick(prefix."optimize", 5 * i, 3)):4 with lines lw 2 dt 2 lc rgb colour[i] notitle, \
        for [i = 1 + panel:3] "" using (pick(prefix."bound", 5 * i, 3)):4 with lines lw 2 dt 3 lc rgb colour[i] notitle
}
unset multiplot

set output "figure2.png"
set multiplot layout 1,3 title "Mean energy over the fully actuated mean, m = 50"
set xlabel "s / m"
set ylabel "rho"
set logscale xy
set xrange [0.09:1.1]
set yrange [0.9:50]
set xtics (0.1, 0.2, 0.3, 0.5, 1)
set ytics (1, 2, 5, 10, 20, 50)
set key top right
do for [method in "greedy optimize bound"] {
    set title method eq "bound" ? "lower bound" : method
    plot 1 / x lw 2 dt 2 lc "black" title "m / s", \
        for [i = 1:4] "figure2.csv" using 3:(pick(method, 20 * i, 4)) with linespoints lw 2 pt 7 ps 0.7 lc rgb colour[i] title sprintf("n = %d", 20 * i)
}
unset multiplot

set output "figure3.png"
set multiplot layout 1,2 title "Energy against sparsity, m = 50"
unset logscale x
set xlabel "s"
set ylabel "Tr(W^-1)"
set xrange [2.5:15.5]
set autoscale y
set xtics 3, 2, 15
set ytics autofreq
set format y "1e%T"
rivals = "random-weighted random-unweighted deterministic-weighted deterministic-unweighted"
do for [value = 3:4] {
    set title value == 3 ? "Mean of the trials that did not fail" : "Median"
    plot for [i = 1:4] "figure3.csv" using 2:(only(word(rivals, i), value)) with linespoints lw 2 pt 3 + 2 * i lc rgb colour[i + 1] title word(rivals, i), \
        "" using 2:(only("greedy", value)) with linespoints lw 2 pt 7 lc rgb colour[1] title "greedy", \
        "" using 2:(only("optimize", value)) with linespoints lw 2 pt 6 lc "black" title "optimize", \
        "" using 2:(only("bound", value)) with lines lw 2 dt 3 lc "black" title "lower bound", \
        "" using 2:(only("weighted-optimize", value)) with linespoints lw 2 pt 4 lc rgb "#7030a0" title "weighted optimize", \
        "" using 2:(only("weighted-bound", value)) with lines lw 2 dt 3 lc rgb "#7030a0" title "weighted lower bound", \
        "" using 2:($5 > 0 ? column(value) : NaN):(sprintf("%d failed", $5)) skip 1 with labels left offset 2, 0.3 notitle
}
unset multiplot
