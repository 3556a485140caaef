# The shell lines of that release's chain guide. The keys are anvil's public test keys.
export ETH_RPC_URL=http://127.0.0.1:8545
ADMIN=--private-key=0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80
PAYER=--private-key=0x59c6995e998f97a5a0044966f0945389dc9e86dae88c7a8412f4603b6b78690d
PAYEE=--private-key=0x5de4111afa1a4b94908f83103eb1f1706367c2e68ca870fc3fb9a804cdab365a
J1=--private-key=0x7c852118294e51e653712a81e05800f419141751be58f605c371e15141b007a6
J2=--private-key=0x47e179ec197488593b187f80a00eb0da91f1b9d0b13f8733639f19c30a34926a
J3=--private-key=0x8b3a350cf5c34c9194ca85829a2df0ec3153be0318b5e2d3348e872092edffba
J4=--private-key=0x92db14e403b83dfe3df233f83dfa3a0d7096f21ca9b0d6d6b8d88b2b4ec1564e
J5=--private-key=0x4bbbf85ce3377467afe5d46f804f221813b2bb87f24d81f60f1fcdbf7cbf4356
triobol design --jurors 3 --target 0.9 -o first.json
triobol design --jurors 5 --target 0.9 -o appeal.json
triobol deploy first.json appeal.json --unit 0.01ether --escrow --record court.json $ADMIN
export TRIOBOL_COURT=court.json
triobol audit --court court.json
for juror in $J1 $J2 $J3; do triobol juror stake 1ether $juror; done
triobol escrow open 0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC 2ether --agreement ipfs://terms $PAYER
triobol dispute create --deal 0 $PAYER
triobol escrow evidence 0 ipfs://late-delivery $PAYER
triobol keeper --once $ADMIN
triobol juror status $J1
triobol juror commit 0 1 $J1
triobol juror commit 0 1 $J2
triobol juror commit 0 2 $J3
triobol keeper --once $ADMIN
for juror in $J1 $J2 $J3; do triobol juror reveal $juror; done
triobol keeper --once $ADMIN
triobol dispute show 0
for juror in $J4 $J5; do triobol juror stake 1ether $juror; done
triobol dispute appeal 0 $PAYEE
triobol escrow evidence 0 ipfs://signed-receipt $PAYEE
triobol keeper --once $ADMIN
triobol juror commit 0 1 $J1
for juror in $J2 $J3 $J4 $J5; do triobol juror commit 0 2 $juror; done
triobol keeper --once $ADMIN
for juror in $J1 $J2 $J3 $J4 $J5; do triobol juror watch --until-revealed $juror; done
triobol keeper --once $ADMIN
triobol escrow withdraw $PAYEE
for who in $J1 $J2 $J3 $J4 $J5 $PAYER $PAYEE; do triobol juror withdraw --all $who; done
