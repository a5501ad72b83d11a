// Whitted ray tracer with spheres, a floor and mirrors: image loss by the geometry, the materials and the light.
use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Copy)]
struct V3(f64, f64, f64);

#[differentiate]
impl V3 {
    fn dot(self, o: V3) -> f64 {
        self.0 * o.0 + self.1 * o.1 + self.2 * o.2
    }
    fn along(self, d: V3, t: f64) -> V3 {
        V3(self.0 + t * d.0, self.1 + t * d.1, self.2 + t * d.2)
    }
    fn to(self, o: V3) -> V3 {
        V3(o.0 - self.0, o.1 - self.1, o.2 - self.2)
    }
    fn unit(self) -> V3 {
        let len = self.dot(self).sqrt();
        V3(self.0 / len, self.1 / len, self.2 / len)
    }
}

#[differentiate]
#[derive(Clone, Copy)]
enum Material {
    Matte(f64),
    Mirror { reflectance: f64 },
}

#[differentiate]
enum Shape {
    Sphere { centre: V3, radius: f64 },
    Floor { height: f64 },
}

#[differentiate]
struct Hit {
    t: f64,
    normal: V3,
    material: Material,
}

#[differentiate]
impl Shape {
    fn intersect(&self, origin: V3, dir: V3) -> Option<(f64, V3)> {
        match *self {
            Shape::Sphere { centre, radius } => {
                let oc = origin.to(centre);
                let b = oc.dot(dir);
                let disc = b * b - oc.dot(oc) + radius * radius;
                let t = (disc > 0.0)
                    .then(|| b - disc.sqrt())
                    .filter(|&t| t > 1e-6)?;
                Some((t, centre.to(origin.along(dir, t)).unit()))
            }
            Shape::Floor { height } if dir.1 < -1e-2 => {
                Some(((height - origin.1) / dir.1, V3(0.0, 1.0, 0.0)))
            }
            Shape::Floor { .. } => None,
        }
    }
}

#[differentiate]
fn radiance(scene: &[(Shape, Material)], light: V3, origin: V3, dir: V3, depth: u32) -> f64 {
    let nearest = scene
        .iter()
        .filter_map(|(shape, m)| {
            shape.intersect(origin, dir).map(|(t, normal)| Hit {
                t,
                normal,
                material: *m,
            })
        })
        .min_by(|a, b| a.t.partial_cmp(&b.t).unwrap());
    let Some(Hit {
        t,
        normal,
        material,
    }) = nearest
    else {
        return 0.5 + 0.3 * dir.1;
    };
    let point = origin.along(dir, t);
    match material {
        Material::Mirror { .. } if depth == 0 => 0.0,
        Material::Mirror { reflectance } => {
            reflectance
                * radiance(
                    scene,
                    light,
                    point,
                    dir.along(normal, -2.0 * dir.dot(normal)),
                    depth - 1,
                )
        }
        Material::Matte(albedo) => {
            let l = point.to(light).unit();
            let shadowed = scene
                .iter()
                .any(|(shape, _)| shape.intersect(point, l).is_some());
            albedo
                * (0.1
                    + if shadowed {
                        0.0
                    } else {
                        normal.dot(l).max(0.0)
                    })
        }
    }
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (width, height) = (240, 160);
    let light = V3(x[0], x[1], x[2]);
    let mut scene = vec![(Shape::Floor { height: x[3] }, Material::Matte(x[4]))];
    for (i, p) in x[5..].chunks_exact(5).enumerate() {
        let material = if i % 3 == 0 {
            Material::Mirror { reflectance: p[4] }
        } else {
            Material::Matte(p[4])
        };
        scene.push((
            Shape::Sphere {
                centre: V3(p[0], p[1], p[2]),
                radius: p[3],
            },
            material,
        ));
    }
    let mut loss = 0.0;
    for row in 0..height {
        for col in 0..width {
            let (u, v) = (
                (col as f64 + 0.5) / height as f64 - 0.75,
                0.3 - (row as f64 + 0.5) / height as f64,
            );
            let pixel = radiance(&scene, light, V3(0.0, 1.0, 0.0), V3(u, v, 1.0).unit(), 4);
            loss += (pixel - 0.4 - 0.2 * v).powi(2);
        }
    }
    loss / (width * height) as f64
}

pub fn input() -> Vec<f64> {
    let sphere = |k: f64| {
        [
            2.6 * (2.4 * k).sin(),
            -0.2 + 0.04 * k,
            4.1 + 0.37 * k,
            0.53 + 0.013 * k,
            0.6 + 0.02 * k,
        ]
    };
    [-4.1, 8.3, -1.2, -1.03, 0.7]
        .into_iter()
        .chain((0..12).flat_map(|k| sphere(k as f64)))
        .collect()
}
