"""Which of eleven inputs move the southern reef stock's growth most? After Chaloupka 2003, table 4.

Copy this file and change the levels to the range that you believe in.
"""

from greenturtle_abm import run_experiment

if __name__ == "__main__":
    outcome = run_experiment(
        "chaloupka-factorial",
        values={"factors.adult_survival.levels": [0.937, 0.956, 0.968]},
        out="results/chaloupka-factorial-script",
    )
    print(outcome.table("effects").round(4).to_string(index=False))
