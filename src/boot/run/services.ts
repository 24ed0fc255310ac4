import type { ServiceFactories } from "../../define/cli.ts";
import type { LoadedContext } from "../../define/command.ts";
import { CliError } from "../../errors.ts";

/** Gives `services` a getter for each factory. The getter runs its factory at most once. */
export function addServices(services: object, factories: ServiceFactories, createContext: () => LoadedContext): void {
  for (const [name, factory] of Object.entries(factories)) {
    let give = (): unknown => {
      give = () => {
        throw new CliError(`the service "${name}" needs itself in order to be made`);
      };
      try {
        const service = factory(createContext());
        give = () => service;
      } catch (error) {
        give = () => {
          throw error;
        };
      }
      return give();
    };
    Object.defineProperty(services, name, { enumerable: true, get: () => give() });
  }
}
