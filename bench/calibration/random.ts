/** Seeded draws (SplitMix32). Numbers have three digits, as people write them. */
export class Random {
  private state: number;

  constructor(seed: number, index: number) {
    this.state = seed;
    this.state = Math.floor(this.share() * 2 ** 32) ^ Math.imul(index, 0x85ebca6b);
  }

  share(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let x = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return ((x ^ (x >>> 15)) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.share() < probability;
  }

  between(low: number, high: number): number {
    return Number((low + (high - low) * this.share()).toPrecision(3));
  }

  /** Even in the logarithm. */
  spread(low: number, high: number): number {
    return Number((low * (high / low) ** this.share()).toPrecision(3));
  }

  whole(least: number, most: number): number {
    return least + Math.floor(this.share() * (most - least + 1));
  }

  pick<T>(...choices: T[]): T {
    return choices[this.whole(0, choices.length - 1)];
  }
}
