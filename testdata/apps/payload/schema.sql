-- A JWT is good only while its session is in users_sessions. Payload's own reset leaves the old sessions there.
create table users (
  id serial primary key, updated_at timestamptz(3) not null default now(), created_at timestamptz(3) not null default now(), email varchar not null,
  reset_password_token varchar, reset_password_expiration timestamptz(3), salt varchar, hash varchar, login_attempts numeric default 0, lock_until timestamptz(3));
create unique index users_email_idx on users (email);
create table users_sessions (
  _order integer not null, _parent_id integer not null references users on delete cascade, id varchar primary key,
  created_at timestamptz(3), expires_at timestamptz(3) not null);
create table payload_locked_documents (
  id serial primary key, global_slug varchar, updated_at timestamptz(3) not null default now(), created_at timestamptz(3) not null default now());
create table payload_locked_documents_rels (
  id serial primary key, "order" integer, parent_id integer not null references payload_locked_documents on delete cascade, path varchar not null,
  users_id integer references users on delete cascade, media_id integer);
create table payload_preferences (
  id serial primary key, key varchar, value jsonb, updated_at timestamptz(3) not null default now(), created_at timestamptz(3) not null default now());
create table payload_preferences_rels (
  id serial primary key, "order" integer, parent_id integer not null references payload_preferences on delete cascade, path varchar not null,
  users_id integer references users on delete cascade);
create table payload_migrations (
  id serial primary key, name varchar, batch numeric, updated_at timestamptz(3) not null default now(), created_at timestamptz(3) not null default now());

insert into payload_migrations (name, batch) values ('initial', 1);
insert into users (email, reset_password_token, reset_password_expiration, login_attempts, salt, hash) values
  ('ana@example.com', '0b0ff42d55c687510d4a48f1e3f201209d83dab2', now() + interval '1 hour', 2, 'a6f70b75bbb17b124702c15ad85a51ac6baa584bd0dd2e9994d6f9b0de554759', 'ba5441b8165eafeb936a117403004120b3e5472f48f4b3236221fe86cd30aa09155ead6daed394d82ca9064ea2942161579ff5013830d7f3bdd66776cc2975a4a1cf464e12174bbfc7842ba8f3ca3a0f1442de0e76d611fa51594dedd50279babc90c62d45d93173e556ac3b71396ee57adac6f2dfcf14e6247f45390ba68c5da1c6096d10ac6a7288fd9719d67a6519164c7cad5e9209a89a051d2db531567dbc1b3926e744e64cbc5c382fb50409bd2bd6429e07d24e3a23a9772a2fdfb88a5b91f81e0e43359d2848f6770336c2efb265ef31569f35a0eb5a56f6e15905761917d1c23339d94857d834686f4a2493dde14f94b03ee96e565fd899d3ad67aa0117ccc92cc9af0a4e0aa81840f0ce7f49fe9d5227d8703031f710212447d9161ee6616ab2edab7c2eaaa499251c0363632fb64f50115aa620e0856e5b92476ce5954ce140ea3665939354b2756cf154f9ada4f113a508c8b0b2207c7e2e99977f4d1851e807ca9a3f7264258e3c901b1d52bce8587ec61ed65b557bcf4ede4c571614de9cd409619578adba4180684d84b1007000c2a3d352f513bc3878ab12b5382c8717b84c4ec007ae41a9678d2c3ce999dfa594525764c5aa04faadd78889ff99823d03fd1049fb84040faeebcec5d1b64283ed1e23c32fba5882f28f4c6575c3678a8d8a8b6f145a372a9ff50f2057d3f35cbfed3c0a299f829f33340a'),
  ('ben@example.com', '40480917832b7a8091a98489be7e9a59ad7ea0c2', now() + interval '1 hour', 0, '7bd779509b5ea07d3a5a2ea49210006e99966eac45b0a755ebf01500cae4550f', 'db4b6d91e812c35b702e0e4d9bfd5a08b2ed0e91cc7e0a1bfdda9fb98842d10649a5b0a658e8143ec49bb2106a6c7354aeb8c2c7dfd53ae7ec80827cce308dfbc1fe99d17397fa8c52bd21cba8e2c0e0a44cdaf89be6a2e2c88ef2572c98ffb696324fbb4e422874717c17e87f97982d7341839594569e50599a6ec1fbb04403d6ecdf3ffb0722f9150fe7529eb7fc492e05f51e522a97ae6148b70acef773fa8aff1ecb34ca6376fa2421088bb4f7d5ab52003b214b7d42a67eb2ec9302393f2866961cab16c559f0a49c4229f4200443f155d8f5f009c44c4c763dcfd3c086ec2d6d72b681ad2158896a86fd807fc0d1880ff88920b2c579d85fe04528b4f7b4a458034db9426d2b9a953a6eb5aaf9c5e637a6dbaf2dec3d784acf7a968fd3fb0af23fc8e2d8cc6ed4865d3e3eb7f2bb0978126121133c4b22ecc42ba06eb5453152ce3cd679b7124fa18aebc2e8c18dbbaa930dd21b48b9b820c634dab4b5f4808ae58b206b029a889b088ea1dc5c354b3fa5b6fd8b2b0ef797410ee5b701c81c6471aa3f117e80047438e76ad3d7c40dc346e20c658ecd70f9fa0e67d9173ce59c9dc3d5ee0e2f941cce771a72f2814b022f6ce6f06aa8948627b96ba36140226ce78a77e8d9633ecd7df1f369d630650481457042c4162637a245a50fafce6dd4c69c7e7ce22f2b8153c507fda461ec017f6ddcb8c88d43f830fa3e9a5c');
insert into users_sessions select 1, id, gen_random_uuid(), now(), now() + interval '2 hours' from users;
insert into payload_locked_documents (global_slug) values ('header');
insert into payload_locked_documents_rels (parent_id, path, users_id) values (1, 'user', 1);
insert into payload_preferences (key, value) values ('nav', '{"open":true}');
insert into payload_preferences_rels (parent_id, path, users_id) values (1, 'user', 1);
