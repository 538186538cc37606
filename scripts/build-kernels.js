// Compiles kernels/cpu/assembly to WebAssembly and writes the signatures that the host code is checked against.
import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const ENTRY = 'kernels/cpu/assembly/index';

function signature([name, { functionTypeNode }]) {
  const parameters = functionTypeNode.parameters.map((parameter) => `${parameter.name.text}: number`);
  const result = functionTypeNode.returnType.name.identifier.text === 'void' ? 'void' : 'number';
  return `  ${name}(${parameters.join(', ')}): ${result};\n`;
}

class WriteSignatures {
  afterCompile() {
    const entry = this.program.filesByName.get(ENTRY);
    const kernels = [entry, ...entry.exportsStar].flatMap(({ exports }) => [...(exports ?? [])]);
    const members = kernels.map(signature).join('');
    writeFileSync('kernels/cpu/runtime/exports.generated.d.ts', `export interface KernelExports {\n${members}}\n`);
  }
}

// Lets constant indices fold into loads and stores. The compiler turns this off when it is given a memory base.
class FoldOffsets {
  afterCompile() {
    this.binaryen.setLowMemoryUnused(true);
  }
}

export async function buildKernels() {
  const flags = [
    ['--outFile', 'dist/kernels/cpu/kernels.wasm'],
    ['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert'],
    ['--enable', 'simd,threads'],
    ['--runtime', 'stub', '--use', 'abort='],
    ['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'],
    // Below this address lie the tables of assembly/tables.ts, which a new instance must not overwrite.
    ['--memoryBase', '32768'],
    // Addresses pass as unmanaged views, which the compiler warns of at every export.
    ['--disableWarning', '112'],
    process.env.SKLAR_PROFILE ? ['--debug'] : [],
  ];
  const { error } = await asc.main([`${ENTRY}.ts`, ...flags.flat()], {
    stderr: process.stderr,
    transforms: [WriteSignatures, FoldOffsets],
  });
  if (error) throw error;
}
