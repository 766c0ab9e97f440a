// Where a value is: in IR variables, in memory, or (for one that cannot be assigned) already in hand.

import { componentsOf, elementOf, fieldOffset, firstComponentOf, layoutOf, pointerLayout } from "../abi/layout.ts";
import type { ValueId, VariableId } from "../ir/model.ts";
import { type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import { addressAs } from "./cgo.ts";
import type { Emitter, Value } from "./emitter.ts";
import { reportAccess } from "./race.ts";

const noAddress = -1 as ValueId;

export class Place {
  private constructor(
    readonly type: Type,
    readonly variables: readonly VariableId[] | null,
    private readonly scalars: Value | null,
    private readonly base: ValueId,
    private readonly offset: number,
    /** Whether the race detector must hear of its reads. */
    private readonly mayChange = true,
  ) {}

  static inVariables(type: Type, variables: readonly VariableId[]): Place {
    return new Place(type, variables, null, noAddress, 0);
  }

  static inMemory(type: Type, address: ValueId, offset = 0): Place {
    return new Place(type, null, null, address, offset);
  }

  static inString(type: Type, address: ValueId): Place {
    return new Place(type, null, null, address, 0, false);
  }

  static holding(type: Type, value: Value): Place {
    return layoutOf(type).isScalars ? new Place(type, null, value, noAddress, 0) : Place.inMemory(type, value[0]);
  }

  get isInMemory(): boolean {
    return this.base !== noAddress;
  }

  address(emitter: Emitter): ValueId {
    if (!this.isInMemory) throw new Error("the address of a variable in registers was taken");
    return emitter.builder.offset(this.base, this.offset);
  }

  read(emitter: Emitter): Value {
    if (this.variables !== null) return this.variables.map((variable) => emitter.builder.read(variable));
    if (this.scalars !== null) return this.scalars;
    if (this.mayChange) reportAccess(emitter, "read", this.type, this.base, this.offset);
    return emitter.load(layoutOf(this.type), this.base, this.offset);
  }

  write(emitter: Emitter, value: Value): void {
    const { variables } = this;
    if (this.scalars !== null) throw new Error("a variable that was taken never to change is assigned");
    if (variables === null) {
      reportAccess(emitter, "write", this.type, this.base, this.offset);
      emitter.store(layoutOf(this.type), this.base, this.offset, value);
    } else for (let index = 0; index < variables.length; index++) emitter.builder.write(variables[index], value[index]);
  }

  /** What the pointer here points at. It panics if that is nil. */
  pointee(emitter: Emitter): Place {
    const pointer = addressAs(emitter, pointerLayout, this.read(emitter)[0]);
    emitter.builder.checkNil(pointer);
    return Place.inMemory(elementOf(this.type), pointer);
  }

  /** A field of the struct here, or of the one that the pointer here points at. */
  field(emitter: Emitter, index: number): Place {
    const structure = underlying(this.type);
    if (structure.kind === TypeKind.Pointer) return this.pointee(emitter).field(emitter, index);
    const { type } = (structure as Struct).fields[index];
    if (this.isInMemory) return Place.inMemory(type, this.base, this.offset + fieldOffset(structure as Struct, index));
    const first = firstComponentOf(structure as Struct, index);
    const end = first + componentsOf(layoutOf(type)).length;
    return new Place(
      type,
      this.variables?.slice(first, end) ?? null,
      this.scalars?.slice(first, end) ?? null,
      noAddress,
      0,
    );
  }

  along(emitter: Emitter, path: readonly number[]): Place {
    let place: Place = this;
    for (let index = 0; index < path.length; index++) place = place.field(emitter, path[index]);
    return place;
  }
}
