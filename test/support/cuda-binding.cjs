// Stands in for the native binding of @tensorflow/tfjs-node-gpu. It computes with the plain JavaScript backend, and is
// as strict as libtensorflow: it knows only these ops, and converts no dtype.
const tf = require('@tensorflow/tfjs');

const DTYPES = { TF_FLOAT: 'float32', TF_INT32: 'int32', TF_BOOL: 'bool' };
const ANY = Object.values(DTYPES);
const NUMERIC = ['float32', 'int32'];
const FLOAT = ['float32'];

const list = (tensor) => Array.from(tensor.dataSync());
const plain = (dtypes, names) =>
  Object.fromEntries(
    names
      .split(' ')
      .map((name) => [
        name,
        [dtypes, name, (_, ...inputs) => tf[SPELLINGS[name] ?? name[0].toLowerCase() + name.slice(1)](...inputs)],
      ]),
  );
const SPELLINGS = { IsNan: 'isNaN', RealDiv: 'div' };
const reduction = (name) => [FLOAT, 1, ({ keep_dims }, x, axes) => tf[name](x, list(axes), keep_dims)];

function select(_, condition, whenTrue, whenFalse) {
  tf.util.assert(condition.dtype === 'bool', () => 'Select needs a bool condition');
  for (const branch of [whenTrue, whenFalse]) tf.util.assertShapesMatch(condition.shape, branch.shape);
  return tf.where(condition, whenTrue, whenFalse);
}

/** For each op: the dtypes of its data, which inputs are data (all unless a count or a list), and what it computes. */
const OPS = {
  ...plain(
    FLOAT,
    'Abs Exp IsNan Log Neg Relu Round Sign Sin Sqrt Square ZerosLike Pow RealDiv Maximum Minimum Mul Sub',
  ),
  ...plain(FLOAT, 'Equal NotEqual Greater GreaterEqual Less LessEqual'),
  ...plain(NUMERIC, 'Add'),
  ...plain(['bool'], 'LogicalAnd LogicalNot LogicalOr'),
  Sum: reduction('sum'),
  Max: reduction('max'),
  Min: reduction('min'),
  Cast: [ANY, 1, ({ DstT }, x) => tf.cast(x, DstT)],
  Select: [FLOAT, [1, 2], select],
  Fill: [FLOAT, [1], (_, shape, value) => tf.fill(list(shape), list(value)[0])],
  Range: [FLOAT, 3, (_, ...bounds) => tf.range(...bounds.flatMap(list))],
  Reshape: [ANY, 1, (_, x, shape) => tf.reshape(x, list(shape))],
  ExpandDims: [FLOAT, 1, (_, x, axis) => tf.expandDims(x, list(axis)[0])],
  Transpose: [FLOAT, 1, (_, x, order) => tf.transpose(x, list(order))],
  Tile: [ANY, 1, (_, x, repeats) => tf.tile(x, list(repeats))],
  Slice: [FLOAT, 1, (_, x, begin, size) => tf.slice(x, list(begin), list(size))],
  PadV2: [FLOAT, [0, 2], (_, x, widths, value) => tf.pad(x, widths.arraySync(), list(value)[0])],
  ConcatV2: [FLOAT, -1, (_, ...inputs) => tf.concat(inputs.slice(0, -1), list(inputs.at(-1))[0])],
  Pack: [FLOAT, Infinity, ({ axis }, ...inputs) => tf.stack(inputs, axis)],
  Unpack: [FLOAT, 1, ({ axis }, x) => tf.unstack(x, axis)],
  Cumsum: [FLOAT, 1, (_, x, axis) => tf.cumsum(x, list(axis)[0])],
  TopKV2: [FLOAT, 1, (_, x, count) => Object.values(tf.topk(x, list(count)[0]))],
  GatherV2: [NUMERIC, 1, ({ batch_dims }, x, indices, axis) => tf.gather(x, indices, list(axis)[0], batch_dims)],
  TensorScatterUpdate: [FLOAT, [0, 2], (_, ...inputs) => tf.tensorScatterUpdate(...inputs)],
  BatchMatMulV2: [FLOAT, 2, ({ adj_x, adj_y }, left, right) => tf.matMul(left, right, adj_x, adj_y)],
};

const stored = new Map();
let made = 0;

function createTensor(shape, dtype, values) {
  stored.set(++made, { shape, dtype, values });
  return made;
}

function compute(name, attributes, inputs) {
  if (!OPS[name]) throw new Error(`The stand-in has no op ${name}`);
  const [dtypes, which, op] = OPS[name];
  const data = Array.isArray(which) ? which.map((i) => inputs[i]) : inputs.slice(0, which === name ? undefined : which);
  const declared = attributes.T ?? attributes.Tparams ?? data[0].dtype;
  if (!dtypes.includes(declared) || data.some(({ dtype }) => dtype !== declared)) {
    throw new Error(`${name} for ${declared} cannot take ${data.map(({ dtype }) => dtype)}`);
  }
  return [op(attributes, ...inputs.map(({ values, shape, dtype }) => tf.tensor(values, shape, dtype)))].flat();
}

function executeOp(name, attributes, ids) {
  const engine = tf.engine();
  const { backendName, backendInstance } = engine;
  Object.assign(engine, {
    backendName: 'cpu',
    backendInstance: Object.assign(tf.findBackend('cpu'), { firstUse: false }),
  });
  engine.startScope();
  try {
    const named = Object.fromEntries(attributes.map((attribute) => [attribute.name, attribute.value]));
    return compute(
      name,
      named,
      ids.map((id) => stored.get(id)),
    ).map((output) => {
      const { shape, dtype } = output;
      return { shape, dtype, id: createTensor(shape, dtype, output.dataSync()) };
    });
  } finally {
    engine.endScope();
    Object.assign(engine, { backendName, backendInstance });
  }
}

module.exports = {
  ...DTYPES,
  stored,
  createTensor,
  executeOp,
  deleteTensor: (id) => stored.delete(id),
  tensorDataSync: (id) => stored.get(id).values.slice(),
  isUsingGpuDevice: () => !process.env.STAND_IN_WITHOUT_GPU,
};
