# Exercises the interpreter's numbers, strings, collections, closures and modules, and makes plenty of garbage.

def sieve(limit):
    composite = [False] * limit
    primes = []
    for candidate in range(2, limit):
        if not composite[candidate]:
            primes.append(candidate)
            for multiple in range(candidate * candidate, limit, candidate):
                composite[multiple] = True
    return primes

def fibonacci(count):
    low, high = 0, 1
    for _ in range(count):
        low, high = high, low + high
    return low

def counter():
    counts = {}

    def add(key, amount = 1, *others, **named):
        counts[key] = counts.get(key, 0) + amount + len(others) + len(named)

    return counts, add

def main():
    primes = sieve(60000)
    print(len(primes), primes[-3:], fibonacci(400), fibonacci(90) // 7 % 1000, -7 // 2, 1 << 100)
    counts, add = counter()
    for prime in primes:
        add("%x" % (prime % 61), prime % 3, None, flag = True)
    print(sorted(counts.items(), key = lambda item: (-item[1], item[0]))[:5])
    tree = {"node%d" % index: [{"é": index / 8, "text": "ab" * (index % 4)}, None, index > 9] for index in range(3000)}
    text = json.encode(tree)
    print(len(text), hash(text), json.decode(text) == tree, json.indent(json.encode(tree["node13"])))
    print(math.sqrt(2), math.pow(1.5, 40), math.floor(-2.5), 1e300 * 1e10, "%e %r" % (12345.678, "q\"\n☃"))
    print(time.parse_duration("1h30m") * 3, time.from_timestamp(86400 * 365).in_location("UTC").year)
    print("-".join(reversed("The quick brown fox".title().split(" "))), "{0}{x}".format(1, x = [2]), list("héé".codepoints()))

main()
