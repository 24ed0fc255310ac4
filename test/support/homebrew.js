import { succeed } from "./process.js";

// Enough of Homebrew to run a formula's class body as one kind of machine would.
const HOMEBREW = `require "json"
  CALLS = { depends_on: [] }
  class Formula
    def self.test = nil
    def self.depends_on(need) = CALLS[:depends_on] << need
    def self.method_missing(name, value = nil)
      return CALLS[name] = value unless block_given?
      yield if ARGV.include?(name.to_s.delete_prefix("on_"))
    end
  end
  load ARGV[0]
  Acme.instance_method(:install)
  puts JSON.generate(CALLS)`;

export async function readFormula(box, file, system, cpu) {
  return JSON.parse((await succeed(box.exec("ruby", ["-w", "-e", HOMEBREW, file, system, cpu]))).stdout);
}
