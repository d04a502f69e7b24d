# The whole grid of Nguyen et al. (2022): dendrolab run 3 -f 03_paper_grid.yaml
# For their table too, add: -p dataset PATH/breast-cancer-wisconsin.data
sizes: [20, 40, 60, 80, 100, 120, 140, 160, 180, 200, 220, 240, 260, 280, 300]
repeats: 40
methods: [step2side, stepBothSides, shufS2S, ShUnTan]
linkages: [single, complete]
time_limit: 10
peer_repeats: 5
