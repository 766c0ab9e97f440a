# About a second of the interpreter's work: arithmetic, calls, strings, dictionaries and sorting.

def collatz(start):
    steps = 0
    for _ in range(1000):
        if start == 1:
            break
        start = start // 2 if start % 2 == 0 else 3 * start + 1
        steps += 1
    return steps

def word(number):
    return "".join(["abcdefghij"[int(digit)] for digit in str(number * 7919 % 100003).elems()])

def tally(count):
    seen = {}
    for number in range(count):
        key = word(number)[:3].upper()
        seen[key] = seen.get(key, 0) + 1
    return sorted(seen.items(), key = lambda item: (-item[1], item[0]))[:3]

def product(size):
    grid = [[row * column % 7 for column in range(size)] for row in range(size)]
    total = 0
    for row in grid:
        for column in zip(*grid):
            for left, right in zip(row, column):
                total += left * right
    return total

print(max([collatz(start) for start in range(1, 15000)]), tally(80000), product(80))
