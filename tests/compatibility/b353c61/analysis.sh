triobol design --jurors 31 --target 0.8 -o table.json
triobol design --jurors 15 --target 0.9 --effort-rate 3 --gas-cost 0.2 -o fast.json
triobol design --jurors 15 --target 0.9 --method paper -o paper.csv
triobol design --jurors 21 --target 0.85 --max-deposit 6 --cost-range 0.8 1.2
triobol design --jurors 100 --target 0.55
triobol table threshold --jurors 9 --award 3 -o threshold.json
triobol table award-loss --jurors 9 --award 30
triobol table kleros --jurors 15 --fee 8 --stake 8.5 -o kleros.json
triobol audit table.json --unit 0.001ether
triobol audit kleros.json paper.csv
triobol simulate table.json --informed 0.7 --rounds 8 -o simulation.csv
triobol simulate fast.json --rounds 8
triobol simulate table.json --engine agent --feedback average --runs 50 --rounds 5 --seed 7
triobol sweep table.json --vary informed=0.5:1:0.25 --rounds 8 --workers 1 -o sweep.csv
triobol calibrate examples/votes.csv -o jurors.json
triobol design --jurors 25 --target 0.8 --population jurors.json -o fitted.json
triobol backtest examples/votes.csv --table threshold.json
triobol play threshold.json --rounds 1
triobol audit missing.json
