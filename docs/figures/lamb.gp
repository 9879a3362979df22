reset
load "style.gp"
set terminal svg size 1000,520 dynamic font "sans-serif,14" background "white"
set output "lamb.svg"
set multiplot layout 1,2

stats data."lamb.txt" using 7 nooutput
set xrange [STATS_min / 1.2:STATS_max * 1.2]
set logscale xy
set xlabel "CPU seconds of time stepping, without set-up"
set ylabel "relative error of the seismograms"
set yrange [2e-4:2]
set format y "10^{%T}"
set xtics (0.01, 0.03, 0.1, 0.3, 1, 3, 10)
set key top right samplen 2.5 font ",12"
set style data linespoints

# The colour is the kind of operator, and the mark and the dashes are its size.
array kinds = [1, 3, 5]
array marks = [4, 7, 9]
array dashes = [2, 1, 4]

array nodes = [5, 9, 13]
array elements = ["lobatto", "fitted"]
array element_labels = ["Lobatto", "fitted"]
set title "Spectral elements"
plot for [k = 1:2] for [s = 1:3] data."lamb.txt" index elements[k]."-".nodes[s] using 7:3 \
    ls kinds[k] pt marks[s] ps 0.7 dt dashes[s] title element_labels[k].", ".nodes[s]." nodes"

array bands = ["uniform", "fitted", "mixed"]
array band_labels = ["classical", "fitted", "mixed"]
set title "Finite differences"
plot for [k = 1:3] for [s = 1:2] data."lamb.txt" index bands[k]."-".(s + 2) using 7:3 \
    ls kinds[k] pt marks[s] ps 0.7 dt dashes[s] title band_labels[k].", half-width ".(s + 2)
unset multiplot
