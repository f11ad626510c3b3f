# Needs `ozc` on the PATH: see `situ install-shims`.
OZC = ozc -q -g -z 9

wordcount: Main.oz Words.ozf Tally.ozf
	$(OZC) $(DEFINES) -x Main.oz -o $@

%.ozf: %.oz
	$(OZC) -c $< -o $@

clean:
	rm -f wordcount *.ozf
